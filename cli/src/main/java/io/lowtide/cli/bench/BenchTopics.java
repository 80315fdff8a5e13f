package io.lowtide.cli.bench;

import io.lowtide.avro.AppLoad;
import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.LoadReport;
import io.lowtide.avro.Tick;
import io.lowtide.client.Connection;
import io.lowtide.client.TelemetryProducer;
import io.lowtide.client.TopicReader;
import io.lowtide.client.TopicReplication;
import io.lowtide.client.TopicSetup;
import io.lowtide.client.Topics;
import io.lowtide.client.UnreachableException;
import io.lowtide.config.Profiles;
import io.lowtide.leader.topology.LeaderService;
import io.lowtide.leader.topology.LeaderTopology;
import io.lowtide.leader.topology.Outputs;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.apache.avro.specific.SpecificRecord;

/** Topics of their own for one measurement, with a way to fill them. */
final class BenchTopics implements AutoCloseable {
    static final int APPS_PER_SERVER = 10;
    static final long INTERVAL_MS = 60_000;
    private static final AtomicInteger COUNT = new AtomicInteger();

    final Connection connection;
    final TelemetryProducer producer;
    private final int partitions;
    private final Random random = new Random(1);

    BenchTopics(Connection base, int partitions) {
        this.partitions = partitions;
        connection = base.with(new Topics("bench-" + COUNT.incrementAndGet()));
        TopicSetup.ensure(connection, partitions, TopicReplication.DEFAULT);
        producer = new TelemetryProducer(connection);
    }

    /** A leader as the service starts it. */
    LeaderService startWithOutputs(boolean json) {
        return new LeaderService(connection, partitions, TopicReplication.DEFAULT, Map.of(), json);
    }

    LeaderService start(boolean leader, int threads) {
        return new LeaderService(
                connection,
                partitions,
                Map.of("num.stream.threads", threads),
                leader
                        ? (serde, topics, count, commits) ->
                                LeaderTopology.build(serde, Outputs.avro(topics), count, commits)
                        : PassThrough.layout());
    }

    void send(String clusterId, long timeMs, SpecificRecord body) {
        producer.send(new ClusterEvent(clusterId, timeMs, body));
    }

    void introduce(String clusterId, int servers) {
        IntStream.range(0, servers)
                .forEach(server -> send(clusterId, 0, Profiles.generic("server-" + server, 40_000, 131_072.0)));
        send(clusterId, 0, new Tick(false));
    }

    /** Ten applications, which together use about this share of the server. */
    LoadReport report(int server, double load) {
        return new LoadReport(
                "server-" + server,
                IntStream.range(0, APPS_PER_SERVER)
                        .mapToObj(app -> new AppLoad(
                                "app-" + server + "-" + app,
                                4000 * load * (0.9 + 0.2 * random.nextDouble()),
                                5000.0,
                                4096.0,
                                null,
                                null,
                                1500 + 1000 * random.nextDouble()))
                        .toList(),
                List.of(),
                0.0,
                100 * random.nextDouble(),
                null,
                false,
                null,
                20_000 + 1000 * random.nextDouble());
    }

    /** Fails rather than wait for ever. */
    static void pollUntil(TopicReader reader, BooleanSupplier done, Consumer<Object> handler) {
        for (long deadline = System.nanoTime() + Duration.ofMinutes(5).toNanos(); !done.getAsBoolean(); ) {
            if (System.nanoTime() > deadline) {
                throw new UnreachableException("the topology under measurement has stopped answering");
            }
            reader.poll(Duration.ofMillis(100)).forEach(handler);
        }
    }

    static double median(List<Double> values) {
        return values.stream().sorted().toList().get(values.size() / 2);
    }

    @Override
    public void close() {
        producer.close();
    }
}
