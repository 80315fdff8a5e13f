/** Sends escalations to a URL. */
@NullMarked
package io.lowtide.console.webhook;

import org.jspecify.annotations.NullMarked;
