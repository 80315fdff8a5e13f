/** Finding a server for some applications, within the constraints that every policy shares. */
@NullMarked
package io.lowtide.leader.placement;

import org.jspecify.annotations.NullMarked;
