package io.lowtide.platform.topic;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.lowtide.config.Inventory;
import io.lowtide.config.ServerSize;
import io.lowtide.platform.HostReading;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerRecord;

/** Feeds records to a mapping. Times are seconds, and a core is worth 2,000 MHz. */
abstract class OnSamples {
    ClusterSamples samples;
    private long offset;

    void use(Mapping mapping, String cluster, String... members) {
        samples = new ClusterSamples(
                mapping,
                cluster,
                new Inventory(
                        List.of(),
                        List.of(),
                        2000,
                        Stream.of(members).collect(Collectors.toMap(id -> id, id -> ServerSize.UNKNOWN))));
    }

    void arrive(long second, String text) {
        arrive(second, text.getBytes(UTF_8));
    }

    void arrive(long second, byte[] value) {
        samples.accept(new ConsumerRecord<>("t", 0, offset++, null, value), 1000 * second);
    }

    List<HostReading> read(long second) {
        return samples.read(1000 * second, true);
    }

    /** Each guest as "server guest STATE cores". */
    List<String> guests(long second) {
        return read(second).stream()
                .flatMap(host -> host.guests().stream()
                        .map(guest -> host.id() + " " + guest.id() + " " + guest.state() + " " + guest.usedCores()))
                .toList();
    }
}
