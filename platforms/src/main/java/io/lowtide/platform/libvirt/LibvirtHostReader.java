package io.lowtide.platform.libvirt;

import static java.util.Objects.requireNonNull;

import io.lowtide.platform.DaemonThreads;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Reads one host on a background thread, and connects anew when a connection fails or hangs. For one thread. */
final class LibvirtHostReader {
    private static final Logger LOG = LoggerFactory.getLogger(LibvirtHostReader.class);
    private static final Duration HUNG_AFTER = Duration.ofSeconds(10);

    private final String serverId;
    private final String uri;
    private final Supplier<LibvirtSession> connector;
    private final AtomicInteger abandoned = new AtomicInteger();
    private @Nullable LibvirtSession session;
    private @Nullable CompletableFuture<Attempt> running;
    private long startedNanos;
    private boolean failing;

    /** The session is handed back with the reading, since no two threads may hold it at once. */
    private record Attempt(LibvirtSession session, LibvirtSession.Reading reading) {}

    LibvirtHostReader(String serverId, String uri, Supplier<LibvirtSession> connector) {
        this.serverId = serverId;
        this.uri = uri;
        this.connector = connector;
    }

    /** Whether its last reading failed, as it does while the host is off. */
    boolean failing() {
        return failing;
    }

    /** Starts a reading. Returns false if an earlier one is still running, whose result would be too old to use. */
    boolean begin(boolean endsInterval, Set<Requirement> wanted) {
        CompletableFuture<Attempt> earlier = running;
        if (earlier != null && earlier.isDone()) {
            session = earlier.isCompletedExceptionally() ? null : earlier.join().session();
            if (session != null) {
                // The reading may have ended after its deadline, as the first one over a new connection often does.
                markAnswering();
            }
        } else if (earlier != null) {
            // Each call that hangs keeps a thread for good, so the wait doubles with each abandoned call.
            if (System.nanoTime() - startedNanos < HUNG_AFTER.toNanos() << Math.min(6, abandoned.get())) {
                return false;
            }
            abandon(earlier);
        }
        LibvirtSession open = session;
        session = null;
        startedNanos = System.nanoTime();
        running = CompletableFuture.supplyAsync(() -> attempt(open, endsInterval, wanted), DaemonThreads.POOL);
        return true;
    }

    private Attempt attempt(@Nullable LibvirtSession open, boolean endsInterval, Set<Requirement> wanted) {
        LibvirtSession used = open == null ? connector.get() : open;
        try {
            return new Attempt(used, used.read(serverId, endsInterval, wanted));
        } catch (RuntimeException e) {
            used.close();
            throw e;
        }
    }

    /** The reading that was just begun, if it ends by the deadline. */
    Optional<LibvirtSession.Reading> await(long deadlineNanos) {
        try {
            Attempt attempt =
                    requireNonNull(running).get(Math.max(0, deadlineNanos - System.nanoTime()), TimeUnit.NANOSECONDS);
            markAnswering();
            return Optional.of(attempt.reading());
        } catch (TimeoutException | ExecutionException e) {
            if (!failing) {
                LOG.info(
                        "libvirt on {} does not answer{}",
                        serverId,
                        e.getCause() == null ? "" : ": " + e.getCause().getMessage());
            }
            failing = true;
            return Optional.empty();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            return Optional.empty();
        }
    }

    private void markAnswering() {
        if (failing) {
            LOG.info("libvirt on {} answers again", serverId);
        }
        failing = false;
    }

    @SuppressWarnings("FutureReturnValueIgnored") // Nothing waits for the clean-up.
    private void abandon(CompletableFuture<Attempt> hung) {
        abandoned.incrementAndGet();
        hung.whenComplete((attempt, failure) -> {
            abandoned.decrementAndGet();
            if (attempt != null) {
                attempt.session().close();
            }
        });
        endSshTunnels();
    }

    /** Keep-alive starts only once a connection is open. Before that, only the end of its ssh process frees a call. */
    private void endSshTunnels() {
        String host = LibvirtHosts.hostName(uri);
        ProcessHandle.current()
                .children()
                .filter(child -> child.info().command().orElse("").endsWith("/ssh"))
                .filter(child -> {
                    List<String> arguments = List.of(child.info().arguments().orElse(new String[0]));
                    return arguments.contains(host)
                            && arguments.stream().anyMatch(argument -> argument.contains("virt"));
                })
                .forEach(ProcessHandle::destroyForcibly);
    }

    void close() {
        CompletableFuture<Attempt> last = running;
        if (last != null && last.isDone() && !last.isCompletedExceptionally()) {
            last.join().session().close();
        }
        running = null;
    }
}
