package io.lowtide.service.options;

import io.lowtide.avro.AdmissionRequest;
import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.HistoryEntry;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.client.Connection;
import io.lowtide.client.Requests;
import io.lowtide.client.Topics;
import io.lowtide.config.text.InputException;
import io.lowtide.event.EventCheck;
import io.lowtide.platform.ThisMachine;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** One cluster, and the way to it. */
public final class ClusterOptions {
    @Option(
            names = "--cluster",
            order = KafkaOptions.LAST_IN_HELP,
            paramLabel = "ID",
            description = "The cluster. Default: default.")
    private @Nullable String given;

    @Mixin
    public KafkaOptions kafka;

    /** As given, or else as the file of --config says. */
    public String id() {
        if (given == null) {
            given = kafka.serviceFile()
                    .map(service -> service.agent.cluster.id())
                    .orElse("default");
        }
        return given;
    }

    /** Returns once Kafka has the event. */
    public void send(Connection connection, SpecificRecord body) {
        Requests.send(connection, signed(body));
    }

    /** Checks the event, and names the user of this process in it for the history. */
    private ClusterEvent signed(SpecificRecord body) {
        if (body instanceof OperatorCommand command) {
            command.setOperator(operator());
        } else if (body instanceof AdmissionRequest request) {
            request.setOperator(operator());
        }
        ClusterEvent event = new ClusterEvent(id(), System.currentTimeMillis(), body);
        EventCheck.check(event);
        return event;
    }

    private static String operator() {
        String host = ThisMachine.hostName();
        return Optional.ofNullable(System.getenv("SUDO_USER"))
                        .filter(user -> user.matches("[\\w.@-]{1,100}"))
                        .orElse(System.getProperty("user.name"))
                + (host.isEmpty() ? "" : "@" + host);
    }

    /** Sends a command, and throws if the leader refuses it. Returns the leader's answer, if that comes in time. */
    public Optional<HistoryEntry> command(OperatorCommand command, Duration patience) {
        signed(command);
        return blamed(() -> Requests.command(kafka.connect(), id(), command, patience));
    }

    private <T> T blamed(Supplier<T> request) {
        try {
            return request.get();
        } catch (Requests.RefusedException e) {
            throw new InputException("cluster " + id(), String.valueOf(e.getMessage()));
        }
    }

    /** Sends an event and waits for an answer among the records of one cluster, or of all clusters if the id is null. */
    public <T> Optional<T> ask(
            SpecificRecord body,
            @Nullable String heard,
            Function<Topics, List<String>> topics,
            Duration patience,
            Function<Object, Optional<T>> handler) {
        ClusterEvent event = signed(body);
        Connection connection = kafka.connect();
        return blamed(
                () -> Requests.ask(connection, event, heard, topics.apply(connection.topics()), patience, handler));
    }
}
