package io.lowtide.platform.proxmox;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.http.Http;
import io.lowtide.platform.HostReading;
import io.lowtide.platform.Listing;
import io.lowtide.platform.Unknowns;
import io.lowtide.platform.fake.FakeProxmox;
import io.lowtide.platform.fake.PromptHardware;
import io.lowtide.platform.fake.ProxmoxConfig;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The driver on the recorded replies. Of the routes that were not recorded, the fake answers. */
class RecordedProxmoxTest {
    private final Map<String, Recording> byName = new HashMap<>();

    /** By route, and then also by whole path. The first of the usual moments wins. */
    private final Map<String, Recording> answers = new HashMap<>();

    private FakeProxmox fake;

    private void load(int version) throws IOException {
        fake = new FakeProxmox(new PromptHardware(version == 9 ? 5 : 3, () -> 0));
        for (Recording recording : Recording.of(version)) {
            byName.put(recording.name(), recording);
            if (!recording.name().matches("error-.*|.*-(off|no-quorum|vm|running|ha)|.*-(qdevice|permissions)-.*")) {
                answers.putIfAbsent(recording.route(), recording);
                answers.put(recording.path(), recording);
            }
        }
    }

    private void use(String name) {
        answers.put(byName.get(name).path(), byName.get(name));
    }

    private ProxmoxObserver observer() {
        Http.Transport http = request -> {
            String path = request.url().replaceFirst(".*/api2/json", "");
            Recording found = answers.getOrDefault(path, answers.get(Recording.routeOf(request.method(), path)));
            return found == null ? fake.send(request) : found.reply();
        };
        return new ProxmoxObserver(
                new ProxmoxApi(List.of("https://pve1:8006"), Map.of("proxmox.token", ProxmoxConfig.TOKEN), http),
                new ProxmoxOptions(
                        new Choices(true, Choices.DiskMoves.REPLICATED, false, null, Unknowns.NONE_ACCEPTED),
                        Set.of(),
                        () -> 0,
                        Runnable::run,
                        ProxmoxConfig::resolve));
    }

    private static List<String> duties(ProxmoxObserver observer, String node) {
        return observer.rules().get(node).duties().stream()
                .map(duty -> duty.problem().cause())
                .toList();
    }

    @ParameterizedTest
    @ValueSource(ints = {8, 9})
    void nothingInThemIsUnknown(int version) throws IOException {
        load(version);
        ProxmoxObserver observer = observer();
        List<HostReading> hosts = observer.readThoroughly();
        assertThat(hosts)
                .hasSize(version == 9 ? 5 : 2)
                .allMatch(host -> host.listing().equals(Listing.VERIFIED));
        assertThat(hosts.stream().flatMap(host -> duties(observer, host.id()).stream()))
                .noneMatch(cause -> cause.contains("know"));
        assertThat(hosts.stream().flatMap(host -> host.activeGuests().stream()))
                .isNotEmpty()
                .allSatisfy(guest -> assertThat(guest.mobility().immovable()).isNull());
        assertThat(ProxmoxSchema.GUEST.unknownIn(byName.get(version == 9 ? "lxc-config" : "qemu-config")
                        .reply()
                        .json()
                        .path("data")))
                .isEmpty();
    }

    @Test
    void theRecordedClusterKeepsItsFileServerAndItsGuestNearItsStorage() throws IOException {
        load(9);
        ProxmoxObserver observer = observer();
        HostReading pve2 = observer.readThoroughly().stream()
                .filter(host -> host.id().equals("pve2"))
                .findFirst()
                .orElseThrow();
        assertThat(pve2.guest("102").orElseThrow().mobility().barredServers()).containsOnlyKeys("pve3", "pve4", "pve5");
        assertThat(duties(observer, "pve3")).contains("it serves the storage share");
        assertThat(duties(observer, "pve5")).isEmpty();
    }

    @Test
    void whatNoAccessTookOutOfTheRecordedRightsIsNamed() throws IOException {
        load(9);
        fake.config.hidden.add("103");
        fake.config.hiddenStorages.add("share");
        ProxmoxObserver observer = observer();
        observer.read();
        assertThat(duties(observer, "pve5")).isEmpty();
        use("access-permissions-noaccess-on-vm103-and-storage-share");
        observer.read();
        assertThat(duties(observer, "pve5"))
                .containsExactly("the token may not see /storage/share and /vms/103, which may need any node");
    }

    @ParameterizedTest
    @CsvSource({"connected, 1", "qnetd-down, 5", "daemon-down, 5"})
    void theRecordedQDeviceVotesOnlyWhileItIsConnected(String moment, int bareMajority) throws IOException {
        load(9);
        fake.config.qdevice = "lms";
        use("cluster-config-qdevice-" + moment);
        ProxmoxObserver observer = observer();
        observer.read();
        assertThat(observer.rules().get("pve5").quorums().get("corosync").bareMinimum())
                .isEqualTo(bareMajority);
    }
}
