/** The series that Prometheus scrapes. */
@NullMarked
package io.lowtide.console.metrics;

import org.jspecify.annotations.NullMarked;
