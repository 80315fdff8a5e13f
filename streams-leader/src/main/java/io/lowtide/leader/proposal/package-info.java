/** Plans that wait for an operator: their stored steps, their words, and the answers to them. */
@NullMarked
package io.lowtide.leader.proposal;

import org.jspecify.annotations.NullMarked;
