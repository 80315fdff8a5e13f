/** The core of the broker between clusters. Like the leader's, it knows no Kafka, clock or randomness. */
@NullMarked
package io.lowtide.leader.federation;

import org.jspecify.annotations.NullMarked;
