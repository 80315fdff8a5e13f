/** A cluster as its collectors write it to a Kafka topic. */
@NullMarked
package io.lowtide.platform.topic;

import org.jspecify.annotations.NullMarked;
