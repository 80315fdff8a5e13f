/** Reaching Lowtide's topics: their names, connections, and a producer for telemetry. */
@NullMarked
package io.lowtide.client;

import org.jspecify.annotations.NullMarked;
