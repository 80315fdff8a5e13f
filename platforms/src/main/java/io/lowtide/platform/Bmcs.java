package io.lowtide.platform;

import java.util.ArrayList;
import java.util.List;
import java.util.OptionalDouble;
import java.util.Set;
import java.util.concurrent.CompletableFuture;

/** Passes each call to the driver that has the server's BMC. Thread-safe. */
public final class Bmcs implements PowerControl, PowerMeter {
    private final List<PowerControl> controls = new ArrayList<>();
    private final List<PowerMeter> meters = new ArrayList<>();

    private final Set<String> confirmed;

    /** The operator has confirmed the BMC addresses of these servers. */
    public Bmcs(Set<String> confirmed) {
        this.confirmed = Set.copyOf(confirmed);
    }

    /** To be called before any other method. */
    public <T extends PowerControl & PowerMeter> void add(T driver) {
        controls.add(driver);
        meters.add(driver);
    }

    private PowerControl control(String server) {
        return controls.stream()
                .filter(driver -> driver.controls(server))
                .findFirst()
                .orElseGet(PowerControl::none);
    }

    private PowerMeter meter(String server) {
        return meters.stream()
                .filter(driver -> driver.meters(server))
                .findFirst()
                .orElseGet(PowerMeter::none);
    }

    @Override
    public boolean controls(String server) {
        return control(server).controls(server);
    }

    @Override
    public CompletableFuture<PowerInspection> inspectPower(String server) {
        return control(server)
                .inspectPower(server)
                .thenApply(found -> found.bmc() == null
                        ? found
                        : new PowerInspection(
                                found.wake(),
                                found.shutdown(),
                                new PowerInspection.Bmc(
                                        found.bmc().address(), found.bmc().identity(), confirmed.contains(server))));
    }

    @Override
    public CompletableFuture<CommandResult> powerOn(String jobId, String server) {
        return control(server).powerOn(jobId, server);
    }

    @Override
    public CompletableFuture<CommandResult> shutDown(String jobId, String server) {
        return control(server).shutDown(jobId, server);
    }

    @Override
    public CompletableFuture<PowerReading> readPower(String server) {
        return control(server).readPower(server);
    }

    @Override
    public boolean meters(String server) {
        return meter(server).meters(server);
    }

    @Override
    public CompletableFuture<OptionalDouble> readWatts(String server) {
        return meter(server).readWatts(server);
    }
}
