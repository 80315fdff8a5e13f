/** Reading traces in each known format, and putting their samples on one interval. */
@NullMarked
package io.lowtide.replay.trace;

import org.jspecify.annotations.NullMarked;
