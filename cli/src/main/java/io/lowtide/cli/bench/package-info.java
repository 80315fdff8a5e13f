/** The measurements behind {@code lowtide bench}. Each puts its figures into a map. */
@NullMarked
package io.lowtide.cli.bench;

import org.jspecify.annotations.NullMarked;
