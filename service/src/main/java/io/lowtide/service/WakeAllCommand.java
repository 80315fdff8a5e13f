package io.lowtide.service;

import static java.util.Objects.requireNonNull;

import io.lowtide.agent.Journal;
import io.lowtide.agent.ServerNotes;
import io.lowtide.client.UnreachableException;
import io.lowtide.event.Commands;
import io.lowtide.model.Units;
import io.lowtide.platform.ClusterObserver;
import io.lowtide.platform.CommandResult;
import io.lowtide.platform.HostReading;
import io.lowtide.platform.Platform;
import io.lowtide.platform.PowerControl;
import io.lowtide.platform.PowerReading;
import io.lowtide.platform.Scheduler;
import io.lowtide.service.console.Subcommand;
import io.lowtide.service.options.AgentSetup;
import io.lowtide.service.options.ClusterOptions;
import io.lowtide.service.options.ServiceFile;
import io.lowtide.service.storage.FolderGuard;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.StringJoiner;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.kafka.common.KafkaException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "wake-all",
        description =
                "Pauses the cluster, wakes every server, and waits until all are up. It needs neither Kafka nor a leader, and works at any level of trust.",
        footer = {
            "%nIt goes by lowtide.yaml, or by the agent's flags if they name a platform.",
            "%nExample: sudo -u lowtide lowtide wake-all"
        })
public final class WakeAllCommand extends Subcommand {
    /** A Kafka that hangs must not delay the wakes. */
    private static final Duration KAFKA_PATIENCE = Duration.ofSeconds(6);

    private static final Duration LOOK_EVERY = Duration.ofSeconds(2);

    /** A server that answers this soon after a shutdown was decided may yet go off, so wake-all waits for it. */
    private static final Duration RECENT_SHUTDOWN = Duration.ofMinutes(10);

    /** A BMC ignores a power-on while its server is still shutting down, and a packet may be lost. */
    private static final Duration REPEAT_EVERY = Duration.ofSeconds(30);

    @Option(names = "--wait", paramLabel = "SPAN", description = "How long to wait. Default: 15m.")
    private Duration patience = Duration.ofMinutes(15);

    @Mixin
    private AgentSetup given;

    private final Map<String, Long> commandedNanos = new HashMap<>();

    @Override
    protected void run() throws InterruptedException {
        ServiceFile service =
                given.platform.given() ? null : ServiceFile.read(ServiceFile.locate(given.cluster.kafka.config));
        AgentSetup setup = service == null ? given : service.agent;
        Platform platform = (service == null
                        ? setup.openPlatform(terminal)
                        : service.blamed(() -> setup.openPlatform(terminal)))
                .platform();
        resources.add(platform.observer());
        boolean paused = pause(setup.cluster, service);
        Journal journal = Journal.snapshot(setup.stateFolder());
        ServerNotes notes = new ServerNotes(journal);
        Set<String> servers = setup.platform.namedServers(setup.inventory, terminal);
        servers.addAll(notes.servers());
        Set<String> leaving = shuttingDown(journal);
        leaving.forEach(server -> terminal.say(
                server + " has been told to shut down, so it is waited for until it has gone off and come back."));
        List<String> down;
        Set<String> leftOff = new TreeSet<>();
        Set<String> onButUnseen = new TreeSet<>();
        for (long deadline = System.nanoTime() + patience.toNanos(); ; Thread.sleep(LOOK_EVERY.toMillis())) {
            Optional<List<HostReading>> hosts = look(platform.observer(), notes, servers);
            Set<String> up =
                    hosts.orElse(List.of()).stream().map(HostReading::id).collect(Collectors.toSet());
            down = servers.stream().filter(server -> !up.contains(server)).toList();
            onButUnseen.clear();
            if (hosts.isEmpty()) {
                onButUnseen.addAll(poweredOn(down, platform.power()));
            }
            // One that only cannot be seen may still be about to go off.
            down.stream().filter(server -> !onButUnseen.contains(server)).forEach(leaving::remove);
            leaving.retainAll(shuttingDown(journal));
            platform.observer().scheduler().ifPresent(scheduler -> leaving.addAll(scheduler.shuttingDown()));
            if (!down.isEmpty() && onButUnseen.containsAll(down) && leaving.isEmpty()) {
                terminal.note("All have power. Ctrl-C ends the wait until they can be seen up.");
            }
            leftOff.clear();
            down.stream()
                    .filter(server -> !onButUnseen.contains(server) && wouldDuplicate(server, notes, hosts))
                    .forEach(leftOff::add);
            List<String> wakeable = down.stream()
                    .filter(server -> platform.power().controls(server)
                            && !leftOff.contains(server)
                            && !onButUnseen.contains(server))
                    .toList();
            wakeable.forEach(server -> wake(server, platform.power()));
            boolean hopeless = !up.isEmpty() && wakeable.isEmpty();
            if ((hopeless && leaving.isEmpty()) || System.nanoTime() >= deadline) {
                break;
            }
        }
        List<String> opened =
                platform.observer().scheduler().map(Scheduler::openAll).orElse(List.of());
        if (!opened.isEmpty()) {
            terminal.say("These take guests again: " + Units.names(opened) + ".");
        }
        List<String> unlisted = notes.servers().stream()
                .filter(server ->
                        !servers.contains(server) && notes.newName(server).isEmpty())
                .toList();
        for (String server : unlisted) {
            terminal.say(server + " is no longer among the cluster's servers, so it is neither seen nor woken. Put it"
                    + " back in lowtide.yaml or on its platform, or run 'lowtide forget " + server
                    + "' if it is gone for good.");
        }
        down = Stream.concat(down.stream(), unlisted.stream().filter(notes::putToSleep))
                .toList();
        if (!down.isEmpty() || servers.isEmpty()) {
            throw new UnreachableException(
                    servers.isEmpty() ? "no server is seen" : whatIsLeftToDo(down, leftOff, onButUnseen));
        }
        terminal.result((unlisted.isEmpty() ? "All " : servers.size() + " of ")
                + Units.count(servers.size() + unlisted.size(), "server") + " are up. "
                + (paused
                        ? "'lowtide resume' lets Lowtide go on."
                        : "Lowtide is not paused, and may put them to sleep again.")
                + (leaving.isEmpty() ? "" : " These may still go off: " + String.join(", ", leaving) + "."));
    }

    /**
     * Returns whether the cluster is paused, or will be before Lowtide acts again. The pause only has to be in the log:
     * a leader that is down reads it before it decides anything.
     */
    private boolean pause(ClusterOptions cluster, @Nullable ServiceFile service) {
        try {
            cluster.send(cluster.kafka.connect(KAFKA_PATIENCE), Commands.pauseToWakeAll());
            terminal.say("The pause is in the log of cluster " + cluster.id() + ".");
            return true;
        } catch (UnreachableException | KafkaException e) {
            boolean requested = service != null && leaveRequest(service);
            terminal.say(
                    "Kafka cannot be reached, so "
                            + (requested
                                    ? "'lowtide run' will pause the cluster when it next can."
                                    : "the cluster is not paused. Run 'lowtide pause' when Kafka is back, before you start the agent."));
            return requested;
        }
    }

    private static boolean leaveRequest(ServiceFile service) {
        try {
            Path folder = requireNonNull(service.pauseRequest().toAbsolutePath().getParent());
            // A missing folder is created, but not by root if the service's user could then not use it.
            if (!Files.exists(folder)
                    && FolderGuard.otherOwner(requireNonNull(folder.getParent()))
                            .isEmpty()) {
                Files.createDirectory(folder);
            }
            // An empty file takes no space, so this works on a full disk too.
            Files.write(service.pauseRequest(), new byte[0]);
            return true;
        } catch (IOException e) {
            return false;
        }
    }

    private static List<String> poweredOn(List<String> servers, PowerControl power) {
        Map<String, CompletableFuture<PowerReading>> readings = new HashMap<>();
        servers.forEach(server -> readings.put(server, power.readPower(server)));
        return servers.stream()
                .filter(server -> requireNonNull(readings.get(server)).join().state() == PowerReading.State.ON)
                .toList();
    }

    private static String whatIsLeftToDo(List<String> down, Set<String> leftOff, Set<String> onButUnseen) {
        List<String> byHand = down.stream()
                .filter(server -> !leftOff.contains(server) && !onButUnseen.contains(server))
                .toList();
        StringJoiner text = new StringJoiner("; ");
        if (!byHand.isEmpty()) {
            text.add("these are not up, and must be switched on by hand: " + String.join(", ", byHand));
        }
        if (!onButUnseen.isEmpty()) {
            text.add("these have power, but cannot be seen to be up: " + String.join(", ", onButUnseen));
        }
        if (!leftOff.isEmpty()) {
            text.add("these could start a guest twice, and must stay off until that is ruled out: "
                    + String.join(", ", leftOff));
        }
        return text.toString();
    }

    /** The servers that may be about to go off. */
    private static Set<String> shuttingDown(Journal journal) {
        return journal.openShutdownsMs().entrySet().stream()
                .filter(shutdown -> System.currentTimeMillis() - shutdown.getValue() < RECENT_SHUTDOWN.toMillis())
                .map(Map.Entry::getKey)
                .collect(Collectors.toCollection(TreeSet::new));
    }

    private boolean wouldDuplicate(String server, ServerNotes notes, Optional<List<HostReading>> hosts) {
        Optional<String> running = notes.autostartGuests(server).stream()
                .filter(guest -> hosts.isEmpty() || hosts.get().stream().anyMatch(host -> host.holds(guest)))
                .findFirst();
        running.ifPresent(guest -> terminal.note(server + " is not woken: it " + (hosts.isEmpty() ? "might" : "would")
                + " start a second copy of " + guest
                + ", which is defined on it with autostart. Switch it on only while that guest is stopped."));
        // Its autostart flags may have changed since the journal was written, as after a restore.
        Optional<String> restarted = notes.lastGuests(server).stream()
                .filter(guest ->
                        running.isEmpty() && hosts.orElse(List.of()).stream().anyMatch(host -> host.holds(guest)))
                .findFirst();
        restarted.ifPresent(
                guest -> terminal.note(
                        server + " is not woken: " + guest
                                + " was last seen on it, and now runs elsewhere. Make sure that it cannot start that guest too, and switch it on by hand."));
        return running.isPresent() || restarted.isPresent();
    }

    /** Returns the servers that are up, or nothing in an outage, and brings the known ones up to date. */
    private Optional<List<HostReading>> look(ClusterObserver observer, ServerNotes notes, Set<String> servers) {
        try {
            List<HostReading> hosts = observer.read();
            // Where the platform knows all its servers, one that has left it is not waited for.
            Set<String> known = observer.knownServers().with(servers);
            servers.retainAll(known);
            servers.addAll(known);
            servers.removeIf(server -> notes.newName(server).isPresent());
            hosts.forEach(host -> servers.add(host.id()));
            return Optional.of(hosts);
        } catch (UnreachableException e) {
            terminal.note("The servers cannot be seen for now: " + e.getMessage());
            return Optional.empty();
        }
    }

    @SuppressWarnings("FutureReturnValueIgnored") // The next look shows what came of it.
    private void wake(String server, PowerControl power) {
        Long last = commandedNanos.get(server);
        if (last != null && System.nanoTime() - last < REPEAT_EVERY.toNanos()) {
            return;
        }
        commandedNanos.put(server, System.nanoTime());
        terminal.say("Waking " + server + (last == null ? "." : " again."));
        power.powerOn("wake-all", server)
                .thenAccept(result -> result.failure()
                        .or(() -> result instanceof CommandResult.Refused refused
                                ? Optional.of(refused.reason())
                                : Optional.empty())
                        .ifPresent(cause -> terminal.say(server + ": " + cause)));
    }
}
