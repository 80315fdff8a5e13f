/** The page's files, and the data that its scripts ask for. */
@NullMarked
package io.lowtide.console.page;

import org.jspecify.annotations.NullMarked;
