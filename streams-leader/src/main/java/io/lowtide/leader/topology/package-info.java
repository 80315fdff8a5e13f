/** The exactly-once Kafka Streams shell around the leader's core. */
@NullMarked
package io.lowtide.leader.topology;

import org.jspecify.annotations.NullMarked;
