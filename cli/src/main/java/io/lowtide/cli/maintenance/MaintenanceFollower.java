package io.lowtide.cli.maintenance;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.ClusterStatus;
import io.lowtide.avro.HistoryEntry;
import io.lowtide.avro.MaintenancePhase;
import io.lowtide.avro.MaintenanceStatus;
import io.lowtide.avro.MaintenanceStep;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.client.Connection;
import io.lowtide.client.TopicReader;
import io.lowtide.client.UnreachableException;
import io.lowtide.config.text.InputException;
import io.lowtide.event.Commands;
import io.lowtide.event.Require;
import io.lowtide.model.Units;
import io.lowtide.service.console.Terminal;
import io.lowtide.service.options.ClusterOptions;
import java.io.IOException;
import java.time.Duration;
import java.time.LocalTime;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.apache.kafka.common.KafkaException;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * Shows a maintenance as it goes, and runs the hook when a server is ready. The leader holds all of the progress, so
 * either side may be restarted.
 */
final class MaintenanceFollower {
    private static final Duration ANSWER_PATIENCE = Duration.ofSeconds(20);
    private static final Duration SILENCE = Duration.ofSeconds(30);

    /** The leader's last look at the cluster is good for this long. */
    private static final long MOST_START_DELAY_MS = 60_000;

    private final ClusterOptions cluster;
    private final Terminal terminal;
    private final @Nullable String hook;
    private final Duration timeout;
    private @Nullable HookRun run;
    private String shown = "";

    /** A status up to this time was written before the last command took effect. */
    private long answeredMs;

    MaintenanceFollower(ClusterOptions cluster, Terminal terminal, @Nullable String hook, Duration timeout) {
        this.cluster = cluster;
        this.terminal = terminal;
        this.hook = hook;
        this.timeout = timeout;
    }

    /** Returns whether every server has had its turn. */
    boolean follow(HistoryEntry started) throws IOException, InterruptedException {
        answeredMs = started.getTimeMs();
        Connection connection = cluster.kafka.connect();
        try (TopicReader reader =
                TopicReader.fromEnd(connection, List.of(connection.topics().status()), cluster.id())) {
            for (long heardNanos = System.nanoTime(); ; ) {
                try {
                    Optional<ClusterStatus> latest = latest(reader);
                    if (latest.isPresent()) {
                        heardNanos = System.nanoTime();
                        MaintenanceStatus maintenance = latest.get().getMaintenance();
                        // The hook must never run for servers that another command has named.
                        if (maintenance == null || !maintenance.getId().equals(started.getMaintenanceId())) {
                            show("Maintenance " + started.getMaintenanceId()
                                    + " has ended meanwhile. 'lowtide history' says how.");
                            return false;
                        }
                        if (!step(latest.get(), maintenance)) {
                            return maintenance.getPhase() == MaintenancePhase.DONE;
                        }
                    } else if (System.nanoTime() - heardNanos > SILENCE.toNanos()) {
                        show("The leader is silent. The maintenance goes on when it is back.");
                    }
                } catch (UnreachableException | KafkaException e) {
                    show("Kafka or the registry does not answer. The maintenance goes on when they are back.");
                    Thread.sleep(1000);
                }
            }
        }
    }

    private Optional<ClusterStatus> latest(TopicReader reader) {
        return reader.poll(Duration.ofSeconds(1)).stream()
                .filter(ClusterStatus.class::isInstance)
                .map(ClusterStatus.class::cast)
                .filter(status -> status.getTimeMs() > answeredMs)
                .reduce((earlier, later) -> later);
    }

    /** Returns whether the maintenance goes on. */
    private boolean step(ClusterStatus status, MaintenanceStatus maintenance) throws IOException {
        String serverId = maintenance.getServerId();
        String word = "'lowtide maintain --done " + serverId + "'";
        String text = maintenance.getExplanation();
        switch (maintenance.getPhase()) {
            case DONE, FAILED, CANCELLED -> {
                show(text);
                return false;
            }
            case READY -> {
                if (hook == null) {
                    show(text + " Do your work on it, and then run " + word + ".");
                } else if (status.getPaused() || HookRun.anyRunningFor(serverId)) {
                    show(text
                            + (status.getPaused()
                                    ? " The hook waits for the pause to end."
                                    : " An earlier run of the hook has yet to end."));
                } else {
                    show(text);
                    askToBegin(serverId);
                }
            }
            case WORKING -> {
                if (run == null || !run.id().equals(maintenance.getWorkId())) {
                    run = HookRun.find(maintenance.getWorkId()).orElse(null);
                }
                show(
                        run == null
                                ? text + " Another user or machine started it. If that command is gone, run " + word
                                        + " with --hook-ended once the hook has ended."
                                : text);
                if (run != null) {
                    watch(run, serverId, status.getTimeMs() - maintenance.getSinceMs());
                }
            }
            default -> show(text + (status.getPaused() ? " The cluster is paused." : ""));
        }
        return true;
    }

    /** The hook starts only once a status shows that the leader has agreed. */
    private void askToBegin(String serverId) throws IOException {
        HookRun next = HookRun.create();
        try {
            if (send(MaintenanceStep.WORK_BEGUN, serverId, next, null)
                    .filter(answer -> answer.getDetail() != null)
                    .isPresent()) {
                next.delete();
            }
        } catch (InputException refusal) {
            // The turn has moved on since the status was written.
            next.delete();
        }
    }

    private void watch(HookRun work, String serverId, long agreedAgoMs) throws IOException {
        if (!work.started()) {
            if (agreedAgoMs > MOST_START_DELAY_MS) {
                report(work, serverId, Optional.of("the command that was to start the hook ended before it did"));
            } else if (hook != null) {
                work.start(hook, serverId);
            }
            return;
        }
        boolean running = work.running();
        work.newOutput().forEach(line -> terminal.say("  " + line.replaceAll("[\\p{Cc}&&[^\\t]]", "")));
        if (!running) {
            report(work, serverId, work.failure());
        } else if (work.age().compareTo(timeout) > 0) {
            report(
                    work,
                    serverId,
                    Optional.of("the hook has run for over " + Units.span(timeout.toMillis())
                            + " (--timeout). It was not killed, and its output is in " + work.output()));
        }
    }

    private void report(HookRun work, String serverId, Optional<String> failure) throws IOException {
        try {
            MaintenanceStep step = failure.isEmpty() ? MaintenanceStep.WORK_DONE : MaintenanceStep.WORK_FAILED;
            if (send(step, serverId, work, failure.map(Require::oneLine).orElse(null))
                            .isPresent()
                    && failure.isEmpty()) {
                work.delete();
            }
        } catch (InputException refusal) {
            LoggerFactory.getLogger(MaintenanceFollower.class)
                    .debug("The end of the hook was no longer awaited: {}", refusal.getMessage());
        }
    }

    private Optional<HistoryEntry> send(MaintenanceStep step, String serverId, HookRun work, @Nullable String cause) {
        OperatorCommand command = Commands.maintain(step, serverId);
        requireNonNull(command.getMaintenance()).setWorkId(work.id());
        command.setCause(cause);
        Optional<HistoryEntry> answer = cluster.command(command, ANSWER_PATIENCE);
        answer.ifPresent(entry -> answeredMs = entry.getTimeMs());
        return answer;
    }

    private void show(String text) {
        if (!text.equals(shown)) {
            shown = text;
            terminal.result(
                    LocalTime.now(ZoneId.systemDefault()).format(DateTimeFormatter.ofPattern("HH:mm:ss", Locale.ROOT))
                            + "  " + text);
        }
    }
}
