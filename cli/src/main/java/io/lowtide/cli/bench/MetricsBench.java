package io.lowtide.cli.bench;

import io.lowtide.agent.AgentContext;
import io.lowtide.agent.AgentCore;
import io.lowtide.agent.AgentOptions;
import io.lowtide.agent.Journal;
import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.Tick;
import io.lowtide.avro.Trust;
import io.lowtide.client.Connection;
import io.lowtide.client.TopicSetup;
import io.lowtide.client.UnreachableException;
import io.lowtide.config.Inventory;
import io.lowtide.config.Profiles;
import io.lowtide.leader.core.Leader;
import io.lowtide.platform.ClusterObserver;
import io.lowtide.platform.DriverContext;
import io.lowtide.platform.Platform;
import io.lowtide.platform.drivers.Drivers;
import java.lang.ref.Reference;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.StringSerializer;
import org.slf4j.helpers.NOPLogger;
import picocli.CommandLine;

/** A round of samples for 100,000 applications, from its collectors through a metrics topic and an agent to a leader's plan. */
final class MetricsBench {
    private static final int SERVERS = 10_000;
    private static final int WARM_UPS = 2;
    private static final int ROUNDS = 3;
    private static final long MIB = 1 << 20;

    /** The records that a collector sends of one guest in a round. */
    private interface Collector {
        List<String> records(String server, String guest, long timeMs, long usedMib);
    }

    private MetricsBench() {}

    static void measure(Connection kafka, Map<String, Double> figures) throws InterruptedException {
        measure(kafka, "collectd", MetricsBench::collectd, figures);
        measure(kafka, "telegraf", MetricsBench::telegraf, figures);
    }

    /** As the plugin virt sends them for a guest with two vCPUs, a disk and an interface. */
    private static List<String> collectd(String server, String guest, long timeMs, long usedMib) {
        return Stream.of(
                        "virt_cpu_total,,1.5e9",
                        "virt_vcpu,0,7e8",
                        "virt_vcpu,1,7e8",
                        "memory,total," + 4096 * MIB,
                        "memory,actual_balloon," + 4096 * MIB,
                        "memory,last_update,0",
                        "disk_ops,vda,5",
                        "disk_octets,vda,5",
                        "if_octets,vnet0,5",
                        "if_packets,vnet0,5",
                        "if_errors,vnet0,0",
                        "if_dropped,vnet0,0",
                        "memory,rss," + usedMib * MIB)
                .map(series -> series.split(",", -1))
                .map(series -> "[{\"values\":[" + series[2]
                        + "],\"dstypes\":[\"gauge\"],\"dsnames\":[\"value\"],\"time\":" + timeMs / 1000
                        + ",\"interval\":60.000,\"host\":\"" + server + "\",\"plugin\":\"virt\",\"plugin_instance\":\""
                        + guest + "\",\"type\":\"" + series[0] + "\",\"type_instance\":\"" + series[1] + "\"}]")
                .toList();
    }

    private static List<String> telegraf(String server, String guest, long timeMs, long usedMib) {
        long nanos = timeMs % 1_000_000_000 * 1_000_000;
        return Stream.of(
                        "libvirt_state,%s state=1i,reason=1i",
                        "libvirt_cpu,%s time=" + nanos + "i,user=1i,system=1i",
                        "libvirt_vcpu_total,%s current=2i,maximum=2i",
                        "libvirt_vcpu,%s,vcpu_id=0 state=1i,time=1i,wait=0i,delay=1i",
                        "libvirt_vcpu,%s,vcpu_id=1 state=1i,time=1i,wait=0i,delay=1i",
                        "libvirt_net_total,%s count=1i",
                        "libvirt_net,%s,interface_id=0 name=\"vnet0\",rx_bytes=1i,rx_pkts=1i,rx_errs=0i,tx_bytes=1i,tx_pkts=1i,tx_errs=0i",
                        "libvirt_block_total,%s count=1i",
                        "libvirt_block,%s,block_id=0 name=\"vda\",rd_reqs=1i,rd_bytes=1i,wr_reqs=1i,wr_bytes=1i,capacity=1i",
                        "libvirt_balloon,%s current=4194304i,maximum=4194304i,rss=" + 1024 * usedMib + "i")
                .map(line -> line.replace("%s", "domain_name=" + guest + ",host=" + server) + " " + timeMs + "000000\n")
                .toList();
    }

    private static void measure(Connection kafka, String preset, Collector collector, Map<String, Double> figures)
            throws InterruptedException {
        TopicSetup.ensureMetrics(kafka, preset);
        Inventory inventory = new Inventory(
                IntStream.range(0, SERVERS)
                        .mapToObj(server -> Profiles.generic("server-" + server, 40_000, 131_072.0))
                        .toList(),
                List.of(),
                2500);
        Platform platform = CommandLine.populateCommand(
                        new Drivers.All(), "--metrics-topic=" + preset, "--preset=" + preset, "--max-age=PT2M")
                .chosen()
                .open(DriverContext.reading(
                        Map.of(
                                "bootstrap.servers",
                                String.valueOf(kafka.clientSettings().get("bootstrap.servers"))),
                        inventory,
                        note -> {}));
        List<SpecificRecord> events = new ArrayList<>();
        AgentCore agent = new AgentCore(
                new AgentContext(
                        platform,
                        inventory,
                        Journal.inMemory(),
                        AgentOptions.live(Trust.ADVISE, Duration.ofMinutes(10)),
                        NOPLogger.NOP_LOGGER),
                events::add);
        Leader leader = new Leader("bench");
        List<Double> seconds = new ArrayList<>();
        try (ClusterObserver observer = platform.observer();
                Producer<String, String> producer = kafka.producer(
                        new StringSerializer(), Map.of("batch.size", 1 << 18, "compression.type", "lz4"))) {
            hasRead(observer, 0);
            for (int round = 1; round <= WARM_UPS + ROUNDS; round++) {
                long startNanos = System.nanoTime();
                long usedMib = 1000L + round;
                send(producer, preset, collector, usedMib);
                // The observer shows nothing until samples have come for half of their age.
                if (round > 1) {
                    awaitRound(observer, usedMib);
                    long clockMs = round * agent.intervalMs();
                    agent.endInterval(clockMs);
                    events.add(0, new Tick(false));
                    events.add(new Tick(true));
                    events.forEach(event -> leader.handle(new ClusterEvent("bench", clockMs, event)));
                    events.clear();
                    leader.discardChanges();
                }
                seconds.add((System.nanoTime() - startNanos) / 1e9);
            }
            figures.put(preset + "_round_s", BenchTopics.median(seconds.subList(WARM_UPS, seconds.size())));
            figures.put(preset + "_apps", (double) leader.demand().stream()
                    .filter(app -> app.getCpuMhz() != null)
                    .count());
            figures.put(preset + "_heap_mib", ScaleBench.usedHeapMib());
        } finally {
            Reference.reachabilityFence(List.of(agent, leader));
        }
    }

    @SuppressWarnings("FutureReturnValueIgnored") // A record that is lost shows as a round that never ends.
    private static void send(Producer<String, String> producer, String topic, Collector collector, long usedMib) {
        for (int server = 0; server < SERVERS; server++) {
            for (int app = 0; app < BenchTopics.APPS_PER_SERVER; app++) {
                collector
                        .records("server-" + server, "app-" + server + "-" + app, System.currentTimeMillis(), usedMib)
                        .forEach(text -> producer.send(new ProducerRecord<>(topic, text)));
            }
        }
        producer.flush();
    }

    private static void awaitRound(ClusterObserver observer, long usedMib) throws InterruptedException {
        for (long deadline = System.nanoTime() + Duration.ofMinutes(5).toNanos();
                !hasRead(observer, usedMib);
                Thread.sleep(500)) {
            if (System.nanoTime() > deadline) {
                throw new UnreachableException("the observer under measurement has stopped reading");
            }
        }
    }

    /** The last record of a round gives the last guest's memory in use. The first call starts the observer. */
    private static boolean hasRead(ClusterObserver observer, long usedMib) {
        try {
            return observer.inspect(Set.of("server-" + (SERVERS - 1))).stream()
                            .flatMap(host -> host.guests().stream())
                            .filter(guest -> Double.valueOf((double) usedMib).equals(guest.usedMib()))
                            .count()
                    == BenchTopics.APPS_PER_SERVER;
        } catch (UnreachableException e) {
            return false;
        }
    }
}
