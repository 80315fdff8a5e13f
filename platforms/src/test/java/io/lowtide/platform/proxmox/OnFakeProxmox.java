package io.lowtide.platform.proxmox;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.platform.CommandResult;
import io.lowtide.platform.DriverContext;
import io.lowtide.platform.Duty;
import io.lowtide.platform.HostReading;
import io.lowtide.platform.Mobility;
import io.lowtide.platform.PowerControl;
import io.lowtide.platform.Unknowns;
import io.lowtide.platform.fake.FakeProxmox;
import io.lowtide.platform.fake.PromptHardware;
import io.lowtide.platform.fake.ProxmoxConfig;
import io.lowtide.platform.fake.ProxmoxHardware;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.BeforeEach;

/** The driver on the fake, with five nodes unless a test starts another. */
abstract class OnFakeProxmox {
    static final Choices CAREFUL = new Choices(false, Choices.DiskMoves.NONE, false, null, Unknowns.NONE_ACCEPTED);

    long nowMs = 1_800_000_000_000L;
    PromptHardware hardware;
    FakeProxmox proxmox;
    ProxmoxApi api;
    ProxmoxObserver observer;
    ProxmoxControl control;
    ProxmoxPower power;

    @BeforeEach
    void fiveNodes() {
        start(5, ProxmoxConfig.TOKEN, Set.of());
    }

    void start(int nodes, String token, Set<String> ownNames) {
        hardware = new PromptHardware(nodes, () -> nowMs);
        proxmox = new FakeProxmox(hardware);
        api = new ProxmoxApi(
                List.of("https://pve1:8006", "https://pve2:8006/#v1:0:18"), Map.of("proxmox.token", token), proxmox);
        choose(CAREFUL, ownNames);
    }

    void choose(Choices choices) {
        choose(choices, Set.of());
    }

    private void choose(Choices choices, Set<String> ownNames) {
        ProxmoxOptions options =
                new ProxmoxOptions(choices, ownNames, () -> nowMs, Runnable::run, ProxmoxConfig::resolve);
        observer = new ProxmoxObserver(api, options);
        control = new ProxmoxControl(api, options);
        power = new ProxmoxPower(api, options, observer, PowerControl.none(), DriverContext.Level.POWER);
    }

    HostReading host(String node) {
        nowMs += 10_000;
        return observer.read().stream()
                .filter(host -> host.id().equals(node))
                .findFirst()
                .orElseThrow();
    }

    Mobility mobility() {
        return host("pve3").guests().get(0).mobility();
    }

    void assertStaysOn(String node, String reason) {
        assertThat(observer.objectionToShutdown(node, Set.of()))
                .get()
                .asString()
                .contains(reason);
    }

    CommandResult migrate(String id) {
        CompletableFuture<CommandResult> result = control.migrate("job", id, "pve3", "pve4");
        nowMs += 10_000;
        control.poll();
        return result.getNow(null);
    }

    /** Of the first duty at the next reading. */
    Optional<Duty.Term> duty(String node) {
        host("pve1");
        return observer.rules().get(node).duties().stream().findFirst().map(Duty::term);
    }

    void assertMaySleep(String node) {
        assertThat(observer.objectionToShutdown(node, Set.of())).isEmpty();
        assertThat(duty(node)).isEmpty();
    }

    void putStopped(String id, String node) {
        hardware.put(new ProxmoxHardware.Vm(id, node, "stopped", 4, 4096, 0, false, false));
    }
}
