package io.lowtide.service.options;

import static java.util.Objects.requireNonNull;

import io.lowtide.config.BmcAddress;
import io.lowtide.config.text.InputException;
import io.lowtide.event.InvalidEventException;
import io.lowtide.platform.Bmcs;
import io.lowtide.platform.CommandResult;
import io.lowtide.platform.PowerControl;
import io.lowtide.platform.PowerInspection;
import io.lowtide.platform.PowerMeter;
import io.lowtide.platform.PowerReading;
import io.lowtide.platform.Problem;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import org.apache.kafka.common.config.ConfigException;
import org.jspecify.annotations.Nullable;

/** The BMCs whose addresses the platform gives. They may come and change while Lowtide runs. Thread-safe. */
final class PlatformBmcs implements PowerControl, PowerMeter {
    private final Function<String, Optional<String>> addresses;
    private final Function<Map<String, BmcAddress>, Bmcs> connect;
    private final Map<String, Known> known = new ConcurrentHashMap<>();

    /** If there is a problem, the drivers are empty and control nothing. */
    private record Known(
            String address, Bmcs drivers, @Nullable String problem) {}

    PlatformBmcs(Function<String, Optional<String>> addresses, Function<Map<String, BmcAddress>, Bmcs> connect) {
        this.addresses = addresses;
        this.connect = connect;
    }

    private Known of(String server) {
        String address = addresses.apply(server).orElse("");
        return requireNonNull(known.compute(server, (unused, last) -> {
            if (last != null && last.address().equals(address)) {
                return last;
            }
            try {
                return new Known(
                        address,
                        connect.apply(address.isEmpty() ? Map.of() : Map.of(server, BmcAddress.parse(address))),
                        null);
            } catch (InputException | InvalidEventException | ConfigException e) {
                return new Known(
                        address,
                        connect.apply(Map.of()),
                        "the BMC that its platform names cannot be used: " + e.getMessage());
            }
        }));
    }

    @Override
    public boolean controls(String server) {
        return addresses.apply(server).isPresent();
    }

    @Override
    public CompletableFuture<PowerInspection> inspectPower(String server) {
        Known bmc = of(server);
        if (bmc.problem() == null) {
            return bmc.drivers().inspectPower(server);
        }
        PowerInspection.Route broken = new PowerInspection.Route(true, new Problem(bmc.problem()));
        return CompletableFuture.completedFuture(new PowerInspection(broken, broken, null));
    }

    @Override
    public CompletableFuture<CommandResult> powerOn(String jobId, String server) {
        return of(server).drivers().powerOn(jobId, server);
    }

    @Override
    public CompletableFuture<CommandResult> shutDown(String jobId, String server) {
        return of(server).drivers().shutDown(jobId, server);
    }

    @Override
    public CompletableFuture<PowerReading> readPower(String server) {
        return of(server).drivers().readPower(server);
    }

    @Override
    public boolean meters(String server) {
        return controls(server) && of(server).drivers().meters(server);
    }

    @Override
    public CompletableFuture<OptionalDouble> readWatts(String server) {
        return of(server).drivers().readWatts(server);
    }
}
