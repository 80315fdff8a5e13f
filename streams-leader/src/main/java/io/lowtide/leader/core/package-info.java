/** The leader's core: events in, decisions out. It knows no Kafka, no clock and no randomness. */
@NullMarked
package io.lowtide.leader.core;

import org.jspecify.annotations.NullMarked;
