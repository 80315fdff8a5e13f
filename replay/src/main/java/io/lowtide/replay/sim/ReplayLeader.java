package io.lowtide.replay.sim;

import io.lowtide.client.Connection;
import io.lowtide.client.TopicReplication;
import io.lowtide.client.Topics;
import io.lowtide.leader.topology.LeaderService;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.common.KafkaFuture;
import org.apache.kafka.common.errors.InterruptException;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.apache.kafka.common.utils.Utils;
import org.jspecify.annotations.Nullable;

/** A leader of a replay's own, on topics of its own, so that no live cluster's hooks can see its decisions. */
public final class ReplayLeader implements Engines, AutoCloseable {
    /** In lock-step, every wait for a batch or a commit is a wait of the whole replay. No other leader stands by. */
    private static final Map<String, Integer> TUNING = Map.of(
            "commit.interval.ms",
            10,
            "poll.ms",
            2,
            "retry.backoff.ms",
            10,
            "num.standby.replicas",
            0,
            "transaction.timeout.ms",
            60_000,
            "session.timeout.ms",
            45_000);

    private final Connection connection;
    private final LeaderService leader;
    private final boolean removeTopics;
    private @Nullable LeaderService broker;
    private final AtomicInteger runs = new AtomicInteger();

    /** Topics need not be removed from a broker that is about to go itself. */
    public ReplayLeader(Connection base, boolean removeTopics) {
        this.removeTopics = removeTopics;
        connection = base.with(
                new Topics("lowtide-replay-" + UUID.randomUUID().toString().substring(0, 8)));
        try {
            leader = new LeaderService(connection, 1, TopicReplication.DEFAULT, TUNING);
        } catch (RuntimeException failure) {
            Utils.closeQuietly(this::deleteTopics, "the topics of a replay that did not start");
            throw failure;
        }
    }

    @Override
    public Engine open() {
        int run = runs.incrementAndGet();
        return new KafkaEngine(
                connection, run == 1 ? Engine.CLUSTER_ID : Engine.CLUSTER_ID + "-" + run, this::startBroker);
    }

    private synchronized void startBroker() {
        if (broker == null) {
            broker = LeaderService.broker(connection, 1, TopicReplication.DEFAULT, TUNING);
        }
    }

    /** Runs that wait together share the leader's commits. */
    @Override
    public int parallelism() {
        return 10;
    }

    @Override
    public synchronized void close() {
        leader.close();
        if (broker != null) {
            broker.close();
        }
        deleteTopics();
    }

    private void deleteTopics() {
        if (!removeTopics) {
            return;
        }
        List<String> names = new ArrayList<>(connection.topics().withDemand());
        names.add(LeaderService.changelog(LeaderService.applicationId(connection.topics())));
        names.add(LeaderService.changelog(LeaderService.brokerApplicationId(connection.topics())));
        try (Admin admin = connection.admin()) {
            admin.deleteTopics(names).topicNameValues().values().forEach(this::awaitDeletion);
        }
    }

    /** A start that failed has not created every topic, and only a federation has the broker's. */
    private void awaitDeletion(KafkaFuture<Void> deletion) {
        try {
            deletion.get();
        } catch (ExecutionException e) {
            if (!(e.getCause() instanceof UnknownTopicOrPartitionException)) {
                throw connection.failure(e);
            }
        } catch (InterruptedException e) {
            throw new InterruptException(e);
        }
    }
}
