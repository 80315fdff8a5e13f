package io.lowtide.platform.proxmox;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.lowtide.http.Http;
import io.lowtide.platform.fake.FakeProxmox;
import io.lowtide.platform.fake.PromptHardware;
import io.lowtide.platform.fake.ProxmoxConfig;
import java.io.IOException;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Holds the fake to the recorded replies: it takes each request, gives the same status, and makes up no field or type. */
class FakeProxmoxContractTest {
    /** Objects whose keys are the names of nodes or of paths. */
    private static final Pattern NAMED_KEY = Pattern.compile("pve\\d|/.*");

    private PromptHardware hardware;
    private FakeProxmox proxmox;

    /** The clusters that were recorded. */
    private void setUp(int version) {
        hardware = new PromptHardware(version == 9 ? 5 : 3, () -> 1_800_000_000_000L);
        proxmox = new FakeProxmox(hardware);
        ProxmoxConfig config = proxmox.config;
        config.version = version;
        config.storageAddresses.put("pve1", "10.99.0.11");
        config.backups.add(Map.of("id", "nightly", "all", 1, "schedule", "21:00"));
        if (version == 9) {
            IntStream.rangeClosed(1, 5).forEach(number -> hardware.put("10" + number, "pve" + number, 0.1));
            hardware.put("200", "pve2", 0.1);
            config.containers.add("200");
            config.pools.put("102", "prod");
            config.storages.put("san", Map.of("type", "dir", "shared", 1, "nodes", "pve1,pve2"));
            config.guestOptions.put("102", Map.of("scsi1", "san:102/vm-102-disk-1.raw,size=1G"));
            config.shutdownPolicy = "migrate";
        } else {
            Map.of("101", "pve1", "102", "pve2", "103", "pve1").forEach((id, node) -> {
                hardware.put(id, node, 0.1);
                config.putOnZfs(id);
                config.replicas.put(id, id.equals("101") ? "pve2" : "pve3");
            });
            config.storages.put("nas", Map.of("type", "dir", "shared", 1));
        }
        String managed = version == 9 ? "104" : "102";
        config.haGuests.add(managed);
        config.haNodes.put(managed, "pve2,pve3");
    }

    /** What a file's name says of its moment. */
    private void recreate(String name) {
        ProxmoxConfig config = proxmox.config;
        Map<String, Runnable> moments = Map.ofEntries(
                Map.entry(".*-off", () -> hardware.off.add(config.version == 9 ? "pve5" : "pve3")),
                Map.entry(".*-no-quorum", () -> hardware.off.addAll(List.of("pve1", "pve3"))),
                Map.entry(".*-qdevice-.*", () -> config.qdevice = "lms"),
                Map.entry(".*-daemon-down", () -> config.qdeviceDaemonDown.add("pve2")),
                Map.entry(".*-qnetd-down", () -> config.qdeviceUnreachable = true),
                Map.entry("error-403-.*", config.privileges::clear),
                Map.entry(".*-locked", () -> config.locks.put("101", "migrate")),
                Map.entry(".*-no-mac", () -> config.withoutMac.add("pve1")),
                Map.entry("qemu-start", () -> hardware.put("103", "pve3", 0.1)),
                Map.entry("task-.*-(failed|aborted)", () -> hardware.unmovable.addAll(List.of("101", "103"))));
        moments.forEach((pattern, change) -> {
            if (name.matches(pattern)) {
                change.run();
            }
        });
    }

    private Http.Reply send(String method, String path, String form, String token) throws IOException {
        // A node cannot wake itself.
        String wayIn = path.equals("/nodes/pve2/wakeonlan") ? "pve1" : "pve2";
        return proxmox.send(new Http.Request(
                method,
                "https://" + wayIn + ":8006/api2/json" + path,
                Map.of("Authorization", "PVEAPIToken=" + token),
                form,
                Duration.ZERO));
    }

    /** A request about a task needs the fake's own task for the same guest. */
    private Http.Reply replay(Recording real) throws IOException {
        String path = real.path();
        Matcher task = Pattern.compile("UPID%3A(pve\\d).*migrate%3A(\\d+)[^/]*").matcher(path);
        if (task.find()) {
            hardware.put(task.group(2), task.group(1), 0.1);
            proxmox.config.replicas.remove(task.group(2));
            Http.Reply started = send(
                    "POST",
                    "/nodes/%s/qemu/%s/migrate".formatted(task.group(1), task.group(2)),
                    "target=pve2&online=1&with-local-disks=1",
                    ProxmoxConfig.TOKEN);
            path = task.replaceFirst(
                    ProxmoxApi.encode(started.json().path("data").asText()));
        }
        return send(
                real.method(),
                path,
                real.json().at("/request/form").textValue(),
                real.name().contains("wrong-token") ? "lowtide@pve!agent=wrong" : ProxmoxConfig.TOKEN);
    }

    /** Each field with its type, such as {@code .data[qemu].maxmem NUMBER}. */
    private static Stream<String> shape(String place, JsonNode value) {
        Stream<String> inner = value.isArray()
                ? value.valueStream().flatMap(item -> shape(place + "[" + kindOf(item) + "]", item))
                : value.properties().stream()
                        .flatMap(field -> shape(
                                place + "." + (NAMED_KEY.matcher(field.getKey()).matches() ? "*" : field.getKey()),
                                field.getValue()));
        return Stream.concat(Stream.of(place + " " + value.getNodeType()), inner);
    }

    /** Lists of the cluster's members and resources mix kinds of entry. */
    private static String kindOf(JsonNode item) {
        String type = item.path("type").asText();
        return Set.of("cluster", "node", "storage").contains(type) ? type : "";
    }

    @ParameterizedTest
    @ValueSource(ints = {8, 9})
    void theFakeAnswersAsTheRealOneDid(int version) throws IOException {
        Set<String> real = new HashSet<>();
        for (Recording recording : Stream.concat(Recording.of(8).stream(), Recording.of(9).stream())
                .toList()) {
            shape(recording.route() + " ", recording.reply().json()).forEach(real::add);
        }
        Set<String> madeUp = new TreeSet<>();
        for (Recording recording : Recording.of(version)) {
            setUp(version);
            recreate(recording.name());
            Http.Reply expected = recording.reply();
            Http.Reply fake = replay(recording);
            assertThat(fake.status() + " " + fake.reason())
                    .as(recording.name())
                    .isEqualTo(expected.status() + " " + expected.reason().strip());
            assertThat(fake.json().path("data").getNodeType())
                    .as(recording.name())
                    .isEqualTo(expected.json().path("data").getNodeType());
            assertThat(fake.json().path("errors"))
                    .as(recording.name())
                    .isEqualTo(expected.json().path("errors"));
            shape(recording.route() + " ", fake.json())
                    .filter(field -> !real.contains(field))
                    .forEach(madeUp::add);
        }
        // The recorded guests had no network card, serial port, CPU type or unused disk, and the container no history.
        // These are from the API's schema.
        madeUp.removeIf(field -> field.matches(
                ".*/config .data.(net0|serial0|cpu) STRING|.*/content .data.*|.*/lxc/./rrddata .*(cpu|mem) NUMBER"));
        assertThat(madeUp).isEmpty();
    }
}
