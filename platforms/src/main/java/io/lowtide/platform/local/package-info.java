/** The machine that the agent runs on. */
@NullMarked
package io.lowtide.platform.local;

import org.jspecify.annotations.NullMarked;
