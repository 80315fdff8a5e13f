/** What a run leaves behind: its summary, its timeline, its decisions and its report. */
@NullMarked
package io.lowtide.replay.report;

import org.jspecify.annotations.NullMarked;
