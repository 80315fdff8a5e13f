package io.lowtide.client;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ExecutionException;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.ConfigEntry;
import org.apache.kafka.clients.admin.CreateTopicsOptions;
import org.apache.kafka.clients.admin.CreateTopicsResult;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.common.config.ConfigException;
import org.apache.kafka.common.config.TopicConfig;
import org.apache.kafka.common.errors.InvalidConfigurationException;
import org.apache.kafka.common.errors.InvalidReplicationFactorException;
import org.apache.kafka.common.errors.PolicyViolationException;
import org.apache.kafka.common.errors.RetriableException;

/**
 * The replication that a new topic asks for. What it leaves out is the brokers' default.
 *
 * <p>It is found by asking Kafka to validate the topic without creating it. That needs no right on the cluster, and
 * Kafka then counts every registered broker, also one that is down.
 */
record NewTopicReplicas(Optional<Short> factor, Map<String, String> settings) {
    private static final String MIN_INSYNC = TopicConfig.MIN_IN_SYNC_REPLICAS_CONFIG;

    private record Defaults(int factor, int minInsync) {}

    /** Throws {@link ConfigException} if Kafka cannot provide a replica count that the user set. */
    static NewTopicReplicas choose(Admin admin, String topic, TopicReplication wanted)
            throws ExecutionException, InterruptedException {
        Defaults defaults = defaults(admin, topic);
        int factor = wanted.factor() != null ? wanted.factor() : mostAccepted(admin, topic, wanted, defaults);
        Optional<Short> named =
                wanted.factor() == null && factor == defaults.factor() ? Optional.empty() : Optional.of((short) factor);
        int minInsync = wanted.minInsync() != null
                ? wanted.minInsync()
                : Math.min(factor, Math.max(defaults.minInsync(), wanted.minInsyncOf(factor)));
        if (minInsync > factor) {
            throw new ConfigException("--min-insync-replicas is " + minInsync + ", but Kafka has brokers for only "
                    + factor + (factor == 1 ? " replica" : " replicas"));
        }
        NewTopicReplicas plain = new NewTopicReplicas(named, Map.of());
        if (wanted.factor() != null) {
            plain.require(admin, topic, "--replication-factor " + factor);
        }
        NewTopicReplicas full = new NewTopicReplicas(named, Map.of(MIN_INSYNC, Integer.toString(minInsync)));
        if (wanted.minInsync() != null) {
            full.require(admin, topic, "--min-insync-replicas " + minInsync);
            return full;
        }
        return minInsync == defaults.minInsync() || full.refusal(admin, topic).isPresent() ? plain : full;
    }

    private static int mostAccepted(Admin admin, String topic, TopicReplication wanted, Defaults defaults)
            throws ExecutionException, InterruptedException {
        for (int factor = wanted.factorOn(Integer.MAX_VALUE); factor > defaults.factor(); factor--) {
            if (new NewTopicReplicas(Optional.of((short) factor), Map.of())
                    .refusal(admin, topic)
                    .isEmpty()) {
                return factor;
            }
        }
        return defaults.factor();
    }

    /** The brokers' defaults, or 1 for each if the brokers do not reveal them. */
    private static Defaults defaults(Admin admin, String topic) throws ExecutionException, InterruptedException {
        CreateTopicsResult result = new NewTopicReplicas(Optional.empty(), Map.of()).validate(admin, topic);
        try {
            ConfigEntry minInsync = result.config(topic).get().get(MIN_INSYNC);
            return new Defaults(
                    Math.max(1, result.replicationFactor(topic).get()),
                    minInsync == null || minInsync.value() == null ? 1 : Integer.parseInt(minInsync.value()));
        } catch (ExecutionException e) {
            if (e.getCause() instanceof RetriableException) {
                throw e;
            }
            return new Defaults(1, 1);
        }
    }

    private void require(Admin admin, String topic, String option) throws ExecutionException, InterruptedException {
        Optional<String> refusal = refusal(admin, topic);
        if (refusal.isPresent()) {
            throw new ConfigException("Kafka refuses " + option + ": " + refusal.get());
        }
    }

    private Optional<String> refusal(Admin admin, String topic) throws ExecutionException, InterruptedException {
        Throwable cause = TopicSetup.failureOf(validate(admin, topic).all());
        if (cause instanceof RetriableException) {
            throw new ExecutionException(cause);
        }
        // A missing right, or a topic that another leader has just created, is dealt with when it is created.
        boolean refused = cause instanceof InvalidReplicationFactorException
                || cause instanceof PolicyViolationException
                || (cause != null && cause.getClass() == InvalidConfigurationException.class);
        return refused ? Optional.ofNullable(cause).map(why -> String.valueOf(why.getMessage())) : Optional.empty();
    }

    private CreateTopicsResult validate(Admin admin, String topic) {
        return admin.createTopics(
                List.of(new NewTopic(topic, Optional.of(1), factor).configs(settings)),
                new CreateTopicsOptions().validateOnly(true));
    }
}
