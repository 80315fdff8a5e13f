package io.lowtide.platform.kubernetes;

import io.fabric8.kubernetes.api.model.Event;
import io.lowtide.client.UnreachableException;
import io.lowtide.platform.DaemonThreads;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Sends Kubernetes events. They only inform, so one that fails or finds the queue full stops nothing. Thread-safe. */
final class EventQueue implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(EventQueue.class);
    private static final int MOST_QUEUED = 1000;

    private final KubernetesApi api;
    private final ExecutorService thread = new ThreadPoolExecutor(
            1,
            1,
            0,
            TimeUnit.SECONDS,
            new ArrayBlockingQueue<>(MOST_QUEUED),
            DaemonThreads::create,
            new ThreadPoolExecutor.DiscardPolicy());
    private String loggedProblem = "";

    EventQueue(KubernetesApi api) {
        this.api = api;
    }

    void add(Event event) {
        thread.execute(() -> create(event));
    }

    private void create(Event event) {
        try {
            api.call(
                    "create events",
                    () -> api.client
                            .v1()
                            .events()
                            .inNamespace(event.getMetadata().getNamespace())
                            .resource(event)
                            .create());
        } catch (UnreachableException e) {
            if (!loggedProblem.equals(e.getMessage()) && !thread.isShutdown()) {
                loggedProblem = String.valueOf(e.getMessage());
                LOG.warn("An event was not posted: {}", loggedProblem);
            }
        }
    }

    /** A command that ends at once, such as wake-all, still gets its events posted. */
    @Override
    public void close() {
        thread.shutdown();
        try {
            thread.awaitTermination(3, TimeUnit.SECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
