package io.lowtide.platform.prometheus;

import static java.util.Objects.requireNonNullElse;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.lowtide.client.UnreachableException;
import io.lowtide.platform.ClusterObserver;
import io.lowtide.platform.GuestReading;
import io.lowtide.platform.GuestState;
import io.lowtide.platform.HostReading;
import io.lowtide.platform.KnownServers;
import io.lowtide.platform.Listing;
import io.lowtide.platform.MachineIdentity;
import io.lowtide.platform.fake.Exporter;
import io.lowtide.testing.Program;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The presets' queries on a real Prometheus. */
@Tag("interop")
class PrometheusObserverIT {
    @TempDir
    Path folder;

    @Test
    void theProxmoxAndCadvisorPresetsReadTheirExporters() throws Exception {
        try (Exporter cluster = new Exporter(folder)) {
            Function<Preset, List<HostReading>> read = preset -> new PrometheusObserver(
                            new Prometheus(cluster.prometheusUrl, Map.of()), preset.queries(), Duration.ofSeconds(3))
                    .read();
            await().atMost(Duration.ofMinutes(1))
                    .ignoreException(UnreachableException.class)
                    .untilAsserted(() -> {
                        assertThat(read.apply(Preset.PROXMOX))
                                .usingRecursiveComparison()
                                .ignoringCollectionOrder()
                                .isEqualTo(List.of(
                                        new HostReading(
                                                "pve1",
                                                16,
                                                8192,
                                                null,
                                                List.of(
                                                        GuestReading.running("100", 0.5, 2, 1024),
                                                        GuestReading.running("101", null, 0, 0)
                                                                .in(GuestState.STOPPED)
                                                                .withAutostart(null),
                                                        GuestReading.running("102", null, 1, 0)),
                                                Listing.UNVERIFIED,
                                                null),
                                        new HostReading(
                                                "stalled",
                                                0,
                                                0,
                                                null,
                                                List.of(GuestReading.running("103", null, 0, 0)
                                                        .in(GuestState.STOPPED)
                                                        .withAutostart(null)),
                                                Listing.doubted(
                                                        "its exporter answers, but without the series that show its list of guests to be current"),
                                                null)));
                        assertThat(read.apply(Preset.CADVISOR)).singleElement().satisfies(host -> {
                            assertThat(List.of(host.id(), host.cores(), host.memoryMib()))
                                    .containsExactly("k1", 8.0, 4096.0);
                            assertThat(host.guests())
                                    .extracting(
                                            app -> app.id() + " " + Math.round(requireNonNullElse(app.usedCores(), 0.0))
                                                    + " " + app.memoryMib())
                                    .containsExactlyInAnyOrder("shop/cart 2 3.0", "plain 1 1.0");
                        });
                    });
        }
    }

    @Test
    void anExporterThatIsUpButListsTooFewGuestsIsNotBelieved() throws Exception {
        try (Exporter cluster = new Exporter(folder)) {
            cluster.hostOf.putAll(Map.of("web", "kvm1", "db", "kvm2"));
            cluster.counts = true;
            ClusterObserver observer = new PrometheusObserver(
                    new Prometheus(cluster.prometheusUrl, Map.of()), Preset.LIBVIRT.queries(), Duration.ofSeconds(3));
            Consumer<Listing> awaitListing = listing -> await().atMost(Program.PATIENCE)
                    .untilAsserted(() -> assertThat(observer.inspect(Set.of("kvm1")))
                            .extracting(HostReading::listing)
                            .containsExactly(listing));
            awaitListing.accept(Listing.VERIFIED);
            cluster.instead.put("kvm1", "libvirt_up 1\nlibvirt_domains 2\n");
            awaitListing.accept(Listing.doubted("its exporter counts 2 guests and lists 0"));
            cluster.instead.put("kvm1", "libvirt_up 1\n");
            awaitListing.accept(Listing.doubted(
                    "its exporter answers, but without the series that show its list of guests to be current"));
            cluster.instead.put("kvm1", "libvirt_up 1\nlibvirt_domains 0\n");
            awaitListing.accept(Listing.VERIFIED);
        }
    }

    @Test
    void aServerThatIsDownStaysKnownAndIdentitiesAreRead() throws Exception {
        try (Exporter cluster = new Exporter(folder)) {
            String uuid = "4c4c4544-0042-3510-8054-b4c04f334d32";
            cluster.instead.put(
                    "kvm1", "libvirt_up 1\nlibvirt_domains 0\nnode_dmi_info{product_uuid=\"" + uuid + "\"} 1\n");
            Function<Map<Query, String>, ClusterObserver> observer = queries -> new PrometheusObserver(
                    new Prometheus(cluster.prometheusUrl, Map.of()), queries, Duration.ofSeconds(3));
            Map<Query, String> queries = new HashMap<>(Preset.LIBVIRT.queries());
            await().atMost(Program.PATIENCE)
                    .until(() -> observer.apply(queries).read().size() == 2);

            cluster.asleep.add("kvm2");
            // Each observer is new, as after the loss of a data folder.
            await().atMost(Program.PATIENCE).untilAsserted(() -> {
                ClusterObserver fresh = observer.apply(queries);
                assertThat(fresh.read()).extracting(HostReading::id).containsExactly("kvm1");
                assertThat(fresh.knownServers()).isEqualTo(new KnownServers(Set.of("kvm1", "kvm2"), false));
                assertThat(fresh.identities()).containsEntry("kvm1", MachineIdentity.of(uuid));
            });

            queries.put(Query.SERVER_DOWN, "not PromQL(");
            assertThat(observer.apply(queries).read())
                    .extracting(HostReading::id)
                    .containsExactly("kvm1");
        }
    }
}
