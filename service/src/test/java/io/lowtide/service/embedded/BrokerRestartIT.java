package io.lowtide.service.embedded;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.lowtide.client.Connection;
import io.lowtide.client.Topics;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.StringSerializer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** One transaction that never ends hides all later records from a leader, which then never starts. */
class BrokerRestartIT {
    private static final TopicPartition PARTITION = new TopicPartition("words", 0);

    @TempDir
    Path folder;

    @Test
    void transactionsThatAStopLeftOpenAllEndAfterTheRestart() throws Exception {
        List<String> committed = new ArrayList<>();
        for (int run = 0; run < 4; run++) {
            try (Broker broker = new Broker(folder, 0, Map.of())) {
                Connection connection = new Connection(Map.of("bootstrap.servers", broker.address()), Topics.DEFAULT);
                if (run == 0) {
                    try (Admin admin = connection.admin()) {
                        admin.createTopics(List.of(new NewTopic(PARTITION.topic(), 1, (short) 1)))
                                .all()
                                .get();
                    }
                }
                committed.add("committed in run " + run);
                try (KafkaProducer<String, String> producer = producer(connection, "whole", 60_000)) {
                    write(producer, committed.get(run));
                    producer.commitTransaction();
                }
                assertReadable(connection, committed);
                abandonTransactions(connection, run);
            }
        }
    }

    /** Leaves transactions open. Their timeouts differ, so that some expire while the next broker starts. */
    private static void abandonTransactions(Connection connection, int run) throws Exception {
        List<KafkaProducer<String, String>> producers = new ArrayList<>();
        for (int i = 0; i < 12; i++) {
            producers.add(producer(connection, "abandoned-" + run + "-" + i, 2000 + 250 * i));
        }
        for (KafkaProducer<String, String> producer : producers) {
            write(producer, "never committed");
            producer.close(Duration.ZERO);
        }
    }

    private static KafkaProducer<String, String> producer(Connection connection, String id, int timeoutMs) {
        KafkaProducer<String, String> producer = connection.producer(
                new StringSerializer(),
                Map.of("transactional.id", id, "transaction.timeout.ms", timeoutMs, "retry.backoff.ms", 10));
        producer.initTransactions();
        return producer;
    }

    private static void write(KafkaProducer<String, String> producer, String value) throws Exception {
        producer.beginTransaction();
        producer.send(new ProducerRecord<>(PARTITION.topic(), value)).get();
    }

    private static void assertReadable(Connection connection, List<String> committed) {
        List<String> seen = new ArrayList<>();
        try (KafkaConsumer<String, byte[]> consumer = connection.consumer()) {
            consumer.assign(List.of(PARTITION));
            await().pollInSameThread().atMost(Duration.ofMinutes(1)).untilAsserted(() -> {
                consumer.poll(Duration.ofMillis(200))
                        .forEach(record -> seen.add(new String(record.value(), StandardCharsets.UTF_8)));
                assertThat(seen).isEqualTo(committed);
            });
        }
    }
}
