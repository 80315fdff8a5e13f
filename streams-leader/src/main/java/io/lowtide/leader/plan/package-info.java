/** The steps of a plan: relief, drains, rule repair, consolidation, frequency and power. */
@NullMarked
package io.lowtide.leader.plan;

import org.jspecify.annotations.NullMarked;
