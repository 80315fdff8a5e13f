package io.lowtide.platform.kubernetes;

import static java.util.Objects.requireNonNullElse;

import io.fabric8.kubernetes.api.model.Event;
import io.fabric8.kubernetes.api.model.EventBuilder;
import io.fabric8.kubernetes.api.model.ObjectReference;
import io.fabric8.kubernetes.api.model.ObjectReferenceBuilder;
import io.lowtide.client.UnreachableException;
import io.lowtide.event.Require;
import io.lowtide.platform.DaemonThreads;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Posts Kubernetes events. They only inform, so one that fails or finds the queue full stops nothing. Thread-safe. */
final class Events implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Events.class);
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

    Events(KubernetesApi api) {
        this.api = api;
    }

    /** 'kubectl describe node' finds it by the name as its uid. */
    void onNode(String node, String reason, String text, boolean warning) {
        post(
                new ObjectReferenceBuilder()
                        .withKind("Node")
                        .withName(node)
                        .withUid(node)
                        .build(),
                reason,
                text,
                warning);
    }

    void onPod(PodFacts pod, String reason, String text) {
        post(
                new ObjectReferenceBuilder()
                        .withApiVersion("v1")
                        .withKind("Pod")
                        .withNamespace(pod.namespace())
                        .withName(pod.name())
                        .withUid(pod.uid())
                        .build(),
                reason,
                text,
                false);
    }

    private void post(ObjectReference subject, String reason, String text, boolean warning) {
        String now = Instant.now().truncatedTo(ChronoUnit.SECONDS).toString();
        Event event = new EventBuilder()
                .withNewMetadata()
                .withGenerateName("lowtide-")
                .withNamespace(requireNonNullElse(subject.getNamespace(), "default"))
                .endMetadata()
                .withInvolvedObject(subject)
                .withNewSource()
                .withComponent("lowtide")
                .endSource()
                .withReason(reason)
                .withMessage(Require.oneLine(text))
                .withType(warning ? "Warning" : "Normal")
                .withFirstTimestamp(now)
                .withLastTimestamp(now)
                .withCount(1)
                .build();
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
