package io.lowtide.client;

import org.apache.kafka.common.config.ConfigException;
import org.jspecify.annotations.Nullable;

/**
 * How many replicas each partition should have, and how many of them must hold a record before it counts as written.
 *
 * <p>Null stands for the default: three replicas and two in sync, as far as there are brokers for it, or the brokers'
 * own default where that is higher.
 */
public record TopicReplication(
        @Nullable Integer factor, @Nullable Integer minInsync) {
    public static final TopicReplication DEFAULT = new TopicReplication(null, null);

    private static final int USUAL_FACTOR = 3;

    public TopicReplication {
        if (factor != null && (factor < 1 || factor > Short.MAX_VALUE)) {
            throw new ConfigException("--replication-factor must be from 1 to " + Short.MAX_VALUE);
        }
        if (minInsync != null && (minInsync < 1 || minInsync > (factor == null ? Short.MAX_VALUE : factor))) {
            throw new ConfigException("--min-insync-replicas must be from 1 to the replication factor");
        }
    }

    /** The least number of replicas that is wanted on this many brokers. */
    int factorOn(int brokers) {
        return factor != null ? factor : Math.min(brokers, Math.max(USUAL_FACTOR, minInsyncOf(USUAL_FACTOR)));
    }

    /** The wanted min.insync.replicas for this many replicas. It is 1 of 2, since 2 would stop writes when a broker fails. */
    int minInsyncOf(int replicas) {
        return minInsync != null ? minInsync : replicas >= USUAL_FACTOR ? 2 : 1;
    }
}
