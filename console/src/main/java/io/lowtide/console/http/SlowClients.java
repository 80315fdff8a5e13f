package io.lowtide.console.http;

import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import org.eclipse.jetty.io.Connection;
import org.eclipse.jetty.util.thread.Scheduler;

/**
 * Two limits that Jetty lacks. Its idle timeout misses a client that sends a byte now and then, so a whole request has a
 * deadline. Its connection limit would make health checks queue behind slow clients, so the connection that has waited
 * longest is closed instead. Thread-safe.
 */
final class SlowClients implements Connection.Listener {
    private static final Scheduler.Task NO_DEADLINE = () -> false;

    private final Scheduler scheduler;
    private final Duration timeout;

    /** The connections that wait for their client, oldest first, each with its deadline. */
    private final Map<Connection, Scheduler.Task> waiting = new LinkedHashMap<>();

    SlowClients(Scheduler scheduler, Duration timeout) {
        this.scheduler = scheduler;
        this.timeout = timeout;
    }

    @Override
    public void onOpened(Connection connection) {
        waitForRequest(connection);
    }

    @Override
    public void onClosed(Connection connection) {
        stopWaiting(connection);
    }

    void waitForRequest(Connection connection) {
        add(connection, scheduler.schedule(() -> drop(connection), timeout)).ifPresent(this::drop);
    }

    /** A large reply may take long, so only the idle timeout applies to it. */
    void waitForReplyToBeRead(Connection connection) {
        add(connection, NO_DEADLINE).ifPresent(this::drop);
    }

    synchronized void stopWaiting(Connection connection) {
        Optional.ofNullable(waiting.remove(connection)).ifPresent(Scheduler.Task::cancel);
    }

    /** Returns the connection that must make room. The caller closes it, since Jetty takes its own locks for that. */
    private synchronized Optional<Connection> add(Connection connection, Scheduler.Task deadline) {
        stopWaiting(connection);
        waiting.put(connection, deadline);
        Optional<Connection> oldest = waiting.size() > WebServer.MOST_WAITING_CLIENTS
                ? waiting.keySet().stream().findFirst()
                : Optional.empty();
        oldest.ifPresent(this::stopWaiting);
        return oldest;
    }

    private void drop(Connection connection) {
        stopWaiting(connection);
        connection.getEndPoint().close();
    }
}
