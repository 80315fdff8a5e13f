/** The HTTP server of the page and of the embedded schema registry. */
@NullMarked
package io.lowtide.console.http;

import org.jspecify.annotations.NullMarked;
