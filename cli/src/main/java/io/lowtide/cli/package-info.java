/** The {@code lowtide} command. */
@NullMarked
package io.lowtide.cli;

import org.jspecify.annotations.NullMarked;
