/** Seeded workloads, the same on every machine. */
@NullMarked
package io.lowtide.replay.synthetic;

import org.jspecify.annotations.NullMarked;
