package io.lowtide.platform.hooks;

import io.lowtide.event.InvalidEventException;
import io.lowtide.platform.CommandResult;
import io.lowtide.platform.GuestControl;
import io.lowtide.platform.PowerControl;
import io.lowtide.platform.PowerInspection;
import io.lowtide.platform.PowerReading;
import io.lowtide.platform.Subprocess;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Carries commands out by running the operator's hooks. What has no hook is passed to another driver. Thread-safe.
 *
 * @param logFolder where the output of a command that fails is kept
 */
public record HookDriver(Hooks hooks, Path logFolder, GuestControl otherGuests, PowerControl otherPower)
        implements GuestControl, PowerControl {
    private static final Pattern POWER_WORD = Pattern.compile("(?i)\\b(on|off)\\W*$");

    @Override
    public CompletableFuture<CommandResult> migrate(String jobId, String guest, String source, String target) {
        return hooks.has(Hook.MIGRATE)
                ? run(Hook.MIGRATE, jobId, target, Map.of("app", guest, "source", source))
                : otherGuests.migrate(jobId, guest, source, target);
    }

    @Override
    public CompletableFuture<CommandResult> handOver(
            String jobId, String guest, String source, String cluster, String target) {
        return hooks.has(Hook.HANDOVER)
                ? run(Hook.HANDOVER, jobId, target, Map.of("app", guest, "source", source, "cluster", cluster))
                : otherGuests.handOver(jobId, guest, source, cluster, target);
    }

    @Override
    public void poll() {
        otherGuests.poll();
    }

    @Override
    public CompletableFuture<CommandResult> rejoinMigration(String guest, String source) {
        return otherGuests.rejoinMigration(guest, source);
    }

    @Override
    public void abortMigration(String guest, String source) {
        otherGuests.abortMigration(guest, source);
    }

    @Override
    public boolean returnsEarly() {
        return hooks.has(Hook.MIGRATE)
                || hooks.has(Hook.ADMIT)
                || hooks.has(Hook.SCALE_OUT)
                || hooks.has(Hook.HANDOVER)
                || otherGuests.returnsEarly();
    }

    @Override
    public CompletableFuture<CommandResult> start(String jobId, String guest, String server) {
        return hooks.has(Hook.ADMIT)
                ? run(Hook.ADMIT, jobId, server, Map.of("app", guest))
                : otherGuests.start(jobId, guest, server);
    }

    @Override
    public CompletableFuture<CommandResult> setAutostart(String guest, String server, boolean autostart) {
        return otherGuests.setAutostart(guest, server, autostart);
    }

    @Override
    public boolean restartsGuests() {
        return hooks.has(Hook.ADMIT) || otherGuests.restartsGuests();
    }

    @Override
    public CompletableFuture<CommandResult> restart(
            String jobId, String guest, String server, @Nullable String definition) {
        // A driver that defines the guest first can start it where a hook would not find it.
        return definition != null && otherGuests.restartsGuests()
                ? otherGuests.restart(jobId, guest, server, definition)
                : hooks.has(Hook.ADMIT) ? start(jobId, guest, server) : otherGuests.restart(jobId, guest, server, null);
    }

    @Override
    public boolean startsOnlyStoppedGuests() {
        return !hooks.has(Hook.ADMIT) && otherGuests.startsOnlyStoppedGuests();
    }

    @Override
    public CompletableFuture<CommandResult> addReplica(
            String jobId, String guest, String source, String replica, String server) {
        return run(Hook.SCALE_OUT, jobId, server, Map.of("app", guest, "source", source, "replica", replica));
    }

    @Override
    public CompletableFuture<CommandResult> removeReplica(String jobId, String guest, String replica, String server) {
        return run(Hook.SCALE_IN, jobId, server, Map.of("app", guest, "source", server, "replica", replica));
    }

    @Override
    public boolean controls(String server) {
        // A server that could be shut down and not woken is not switched at all.
        return otherPower.controls(server)
                || hooks.has(Hook.WAKE)
                || (hooks.has(Hook.SET_FREQUENCY) && !hooks.has(Hook.SLEEP));
    }

    /** Lowtide cannot see which machine a hook addresses, so it trusts the operator that it is the right server. */
    @Override
    public CompletableFuture<PowerInspection> inspectPower(String server) {
        return otherPower
                .inspectPower(server)
                .thenApply(other -> new PowerInspection(
                        hooks.has(Hook.WAKE) ? PowerInspection.Route.DIRECT : other.wake(),
                        hooks.has(Hook.SLEEP) ? PowerInspection.Route.DIRECT : other.shutdown(),
                        other.bmc()));
    }

    @Override
    public CompletableFuture<CommandResult> powerOn(String jobId, String server) {
        return hooks.has(Hook.WAKE) ? run(Hook.WAKE, jobId, server, Map.of()) : otherPower.powerOn(jobId, server);
    }

    @Override
    public CompletableFuture<CommandResult> shutDown(String jobId, String server) {
        return hooks.has(Hook.SLEEP) ? run(Hook.SLEEP, jobId, server, Map.of()) : otherPower.shutDown(jobId, server);
    }

    @Override
    public CompletableFuture<PowerReading> readPower(String server) {
        if (!hooks.has(Hook.POWER_STATE)) {
            return otherPower.readPower(server);
        }
        return hooks.query(Hook.POWER_STATE, server).thenApply(ended -> {
            Matcher word = POWER_WORD.matcher(ended.output().strip());
            if (ended.failure() != null || !word.find()) {
                return PowerReading.failed(
                        ended.failure() == null
                                ? "the output of the powerState hook ends in neither on nor off"
                                : hooks.describe(ended));
            }
            return word.group(1).equalsIgnoreCase("on") ? PowerReading.ON : PowerReading.OFF;
        });
    }

    @Override
    public CompletableFuture<CommandResult> setFrequency(String jobId, String server, int frequencyMhz) {
        return run(Hook.SET_FREQUENCY, jobId, server, Map.of("frequencyMhz", Integer.toString(frequencyMhz)));
    }

    private CompletableFuture<CommandResult> run(Hook hook, String jobId, String server, Map<String, String> others) {
        Map<String, String> values = new HashMap<>(others);
        values.putAll(Map.of("decision", jobId, "server", server));
        List<String> command;
        try {
            command = hooks.command(hook, values);
        } catch (InvalidEventException e) {
            boolean guestAtFault = others.containsKey("app") && (!hooks.has(hook) || !Hooks.isSafe(others.get("app")));
            return CompletableFuture.completedFuture(
                    new CommandResult.Refused(String.valueOf(e.getMessage()), guestAtFault));
        }
        return Subprocess.start(command, Map.of(), hooks.timeout()).thenApply(ended -> {
            if (ended.failure() == null) {
                return CommandResult.success();
            }
            if (!ended.started()) {
                return new CommandResult.Refused(ended.failure(), false);
            }
            FailureLogs.keep(logFolder, hook, jobId, ended);
            return ended.timedOut()
                    ? new CommandResult.TimedOut(hooks.describe(ended))
                    : new CommandResult.Failed(hooks.describe(ended), false);
        });
    }
}
