package io.lowtide.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.lowtide.client.TopicSetup;
import io.lowtide.service.embedded.EmbeddedKafka;
import io.lowtide.testing.Program;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.StringSerializer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A vCenter of two hosts as Telegraf writes it, through a real topic. The samples are written from Telegraf's source. */
class MetricsTopicIT {
    @TempDir
    Path folder;

    /** The second host's clock is a day behind. */
    private static String samples(int host, long timeMs) {
        return """
                vsphere_host_cpu,clustername=Prod,cpu=instance-total,esxhostname=esx%1$d usage_average=%2$d,usagemhz_average=%3$di %4$d000000
                vsphere_host_mem,clustername=Prod,esxhostname=esx%1$d totalCapacity_average=65536i %4$d000000
                vsphere_vm_cpu,clustername=Prod,cpu=instance-total,esxhostname=esx%1$d,vmname=vm%1$d demand_average=%3$di %4$d000000
                vsphere_vm_mem,clustername=Prod,esxhostname=esx%1$d,vmname=vm%1$d memorySizeMB="2048" %4$d000000
                """.formatted(host, 5 * host, 2000 * host, timeMs - (host - 1) * 86_400_000L);
    }

    @Test
    void initDoctorAndAnAgentGiveLiveAdviceAndPowerNeedsTheGuestsHook() throws IOException {
        ScheduledExecutorService telegraf = Executors.newSingleThreadScheduledExecutor();
        try (Up up = new Up(folder, "--metrics-topic", "telegraf");
                Producer<String, String> producer = up.connection().producer(new StringSerializer(), Map.of())) {
            List<String> source = List.of("--metrics-topic=telegraf", "--preset=vsphere", "--max-age=20s");
            assertThat(up.run("init", "--metrics-topic=telegraph", "--preset=vsphere")
                            .endsWith(1)
                            .err())
                    .contains("there is no topic telegraph");
            telegraf.scheduleAtFixedRate(
                    () -> Stream.of(
                                    samples(1, System.currentTimeMillis()),
                                    "no sample",
                                    samples(2, System.currentTimeMillis()))
                            .forEach(text -> producer.send(new ProducerRecord<>("telegraf", text))),
                    0,
                    1500,
                    TimeUnit.MILLISECONDS);

            assertThat(up.run("init", source).endsWith(0).out()).contains("Found 2 servers with 2 running guests");
            assertThat(folder.resolve("lowtide.yaml"))
                    .content()
                    .contains("esx1: 16 CPUs, 65536 MiB", "metricsTopic: telegraf");
            assertThat(Jar.lowtide(folder, "doctor").endsWith(0).out())
                    .contains("esx2 answers, with 1 guest", "records could not be read");

            Path hooks = Files.writeString(
                    folder.resolve("hooks.yaml"), "migrate: [\"false\"]\nsleep: [\"false\"]\nwake: [\"false\"]\n");
            assertThat(up.run("agent", source, "--act", hooks).endsWith(2).err())
                    .contains("needs the hook guests");

            up.call(
                            "configure",
                            Files.writeString(
                                    folder.resolve("s.yaml"),
                                    "{intervalSeconds: 2, silentAfterReports: 30, minAwakeSeconds: 0, moveWhPerGib: 0, powerCycleWh: 0}"))
                    .endsWith(0);
            try (Program agent = up.run("agent", source)) {
                agent.awaitText("Advice: Move vm1 (2000 MHz) from esx1 to esx2").awaitText("records could not be read");
            }
            assertThat(up.call("tail", "--topic=demand", "--count=1")
                            .endsWith(0)
                            .out())
                    .startsWith("{\"type\":\"AppDemand\",\"clusterId\":\"default\"");
        } finally {
            telegraf.shutdownNow();
        }
    }

    @Test
    void aReplayReadsWhatTheTopicHoldsOnAllItsPartitions() throws Exception {
        try (EmbeddedKafka kafka = EmbeddedKafka.temporary();
                Producer<String, String> producer = kafka.connection().producer(new StringSerializer(), Map.of())) {
            TopicSetup.withAdmin(
                    kafka.connection(),
                    admin -> admin.createTopics(List.of(new NewTopic("telegraf", 3, (short) 1)))
                            .all()
                            .get());
            List<String> replay = Program.words(
                    "replay",
                    "--metrics-topic=telegraf",
                    "--preset=vsphere",
                    "--metrics-kafka",
                    kafka.bootstrapServer(),
                    "--engine=direct",
                    "--no-compare",
                    "--demand",
                    "--out",
                    folder);
            assertThat(Call.lowtide(replay).endsWith(1).err()).contains("the topic telegraf has no guest's load");
            long endMs = System.currentTimeMillis() / 300_000 * 300_000;
            for (long timeMs = endMs - 4 * 3_600_000 + 20_000; timeMs <= endMs; timeMs += 20_000) {
                for (int host = 1; host <= 2; host++) {
                    producer.send(new ProducerRecord<>("telegraf", host, timeMs, null, samples(host, timeMs)))
                            .get();
                }
            }
            producer.send(new ProducerRecord<>("telegraf", 0, endMs, null, "no sample"))
                    .get();

            assertThat(Call.lowtide(replay).endsWith(0).err()).contains("1 of 1441 records could not be read");

            JsonNode summary =
                    new ObjectMapper().readTree(folder.resolve("summary.json").toFile());
            assertThat(Stream.of("servers", "apps", "duration_s", "migrations", "sleeps")
                            .map(key -> summary.path(key).asInt()))
                    .containsExactly(2, 2, 47 * 300, 1, 1);
            assertThat(folder.resolve("demand.csv")).content().contains(",vm1,esx1,2000,", ",vm2,esx2,4000,");
        }
    }
}
