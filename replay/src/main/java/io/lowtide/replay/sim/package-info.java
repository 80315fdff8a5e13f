/** The simulated cluster: it runs the real server managers, and carries the leader's decisions out in lock-step. */
@NullMarked
package io.lowtide.replay.sim;

import org.jspecify.annotations.NullMarked;
