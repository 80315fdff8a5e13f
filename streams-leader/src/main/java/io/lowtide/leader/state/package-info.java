/** One cluster as the leader knows it, and how that is stored. For one thread. */
@NullMarked
package io.lowtide.leader.state;

import org.jspecify.annotations.NullMarked;
