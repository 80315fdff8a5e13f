/** The policies: what counts as room, as overload, and as worth a move. */
@NullMarked
package io.lowtide.leader.policy;

import org.jspecify.annotations.NullMarked;
