/** The loop that checks the goals' plans, and queues or proposes them. */
@NullMarked
package io.lowtide.leader.planner;

import org.jspecify.annotations.NullMarked;
