/** The policies: what counts as room, as trouble, and as worth a move. */
@NullMarked
package io.lowtide.leader.policy;

import org.jspecify.annotations.NullMarked;
