/** Commands that the operator supplies. */
@NullMarked
package io.lowtide.platform.hooks;

import org.jspecify.annotations.NullMarked;
