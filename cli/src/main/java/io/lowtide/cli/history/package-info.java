/** The command that reads the history and the daily totals. */
@NullMarked
package io.lowtide.cli.history;

import org.jspecify.annotations.NullMarked;
