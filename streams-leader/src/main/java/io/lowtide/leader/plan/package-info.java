/** A plan as data, the draft that it is made on, what a rule is, and the checker that shows a plan to the rules. */
@NullMarked
package io.lowtide.leader.plan;

import org.jspecify.annotations.NullMarked;
