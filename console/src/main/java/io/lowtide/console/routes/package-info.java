/** The HTTP routes of the page, the JSON API, the metrics and the health checks. */
@NullMarked
package io.lowtide.console.routes;

import org.jspecify.annotations.NullMarked;
