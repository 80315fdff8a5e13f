/** A leader's two sides of a handover between clusters. */
@NullMarked
package io.lowtide.leader.handover;

import org.jspecify.annotations.NullMarked;
