/** Rolling maintenance: the phases of each turn, and the commands that start and continue it. */
@NullMarked
package io.lowtide.leader.maintenance;

import org.jspecify.annotations.NullMarked;
