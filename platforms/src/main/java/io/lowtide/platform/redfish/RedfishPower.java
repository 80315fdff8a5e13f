package io.lowtide.platform.redfish;

import io.lowtide.client.UnreachableException;
import io.lowtide.config.BmcAddress;
import io.lowtide.config.Secrets;
import io.lowtide.config.text.InputException;
import io.lowtide.http.Http;
import io.lowtide.http.Tls;
import io.lowtide.platform.CommandResult;
import io.lowtide.platform.DaemonThreads;
import io.lowtide.platform.PowerControl;
import io.lowtide.platform.PowerInspection;
import io.lowtide.platform.PowerMeter;
import io.lowtide.platform.PowerReading;
import java.util.HashMap;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/** Power control and watts through each server's Redfish service. It never forces power off. Thread-safe. */
public final class RedfishPower implements PowerControl, PowerMeter {
    private final Map<String, RedfishSystem> systems = new HashMap<>();
    private final boolean testsRights;

    /**
     * The addresses are by server. The settings are {@code redfish.user}, {@code redfish.password}, and
     * {@code redfish.ca.file} or {@code redfish.fingerprint}. Throws {@link InputException} if they are wrong.
     *
     * @param testsRights whether an inspection may send a request to find out if the account can switch power
     */
    public RedfishPower(Map<String, BmcAddress.Redfish> addresses, Map<String, String> settings, boolean testsRights) {
        this.testsRights = testsRights;
        String user = settings.getOrDefault("redfish.user", "").strip();
        String password = Secrets.get(settings, "redfish.password");
        if (user.isEmpty() || password.isEmpty()) {
            throw new InputException(
                    "BMCs with a URL need redfish.user, and redfish.password or redfish.password.file, in the file for --client-config");
        }
        Http.Transport http = Http.transport(Tls.fromCaOrFingerprint(settings, "redfish."));
        addresses.forEach((server, address) -> systems.put(
                server,
                new RedfishSystem(
                        server, address, new RedfishClient(address.origin(), http, user, password, System::nanoTime))));
    }

    @Override
    public boolean controls(String server) {
        return systems.containsKey(server);
    }

    @Override
    public CompletableFuture<PowerInspection> inspectPower(String server) {
        return call(server, system -> system.inspect(testsRights), cause -> PowerInspection.NONE);
    }

    @Override
    public CompletableFuture<CommandResult> powerOn(String jobId, String server) {
        return call(server, system -> system.reset(true), cause -> new CommandResult.Refused(cause, false));
    }

    @Override
    public CompletableFuture<CommandResult> shutDown(String jobId, String server) {
        return call(server, system -> system.reset(false), cause -> new CommandResult.Refused(cause, false));
    }

    @Override
    public CompletableFuture<PowerReading> readPower(String server) {
        return call(server, system -> system.isOn() ? PowerReading.ON : PowerReading.OFF, PowerReading::failed);
    }

    @Override
    public boolean meters(String server) {
        return controls(server);
    }

    @Override
    public CompletableFuture<OptionalDouble> readWatts(String server) {
        return call(server, RedfishSystem::watts, cause -> OptionalDouble.empty());
    }

    private <T> CompletableFuture<T> call(String server, Function<RedfishSystem, T> call, Function<String, T> failure) {
        RedfishSystem system = systems.get(server);
        return CompletableFuture.supplyAsync(
                () -> {
                    try {
                        return system == null ? failure.apply(server + " has no bmc") : system.use(call);
                    } catch (UnreachableException e) {
                        return failure.apply(String.valueOf(e.getMessage()));
                    }
                },
                DaemonThreads.POOL);
    }
}
