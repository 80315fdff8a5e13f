/** A cluster as its exporters show it to Prometheus. */
@NullMarked
package io.lowtide.platform.prometheus;

import org.jspecify.annotations.NullMarked;
