package io.lowtide.platform.kubernetes;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import io.lowtide.config.text.InputException;
import io.lowtide.platform.ClusterHistory;
import io.lowtide.platform.Driver;
import io.lowtide.platform.DriverContext;
import io.lowtide.platform.Finding;
import io.lowtide.platform.Platform;
import io.lowtide.platform.ThisMachine;
import io.lowtide.platform.UnknownsOption;
import io.lowtide.platform.prometheus.Preset;
import io.lowtide.platform.prometheus.PrometheusDriver;
import io.lowtide.platform.prometheus.PrometheusHistory;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** A Kubernetes cluster, through its API server. No class of the client is loaded unless it is chosen. */
public final class KubernetesDriver extends Driver {
    /** As in Cluster Autoscaler. */
    private static final int USUAL_MIN_WAKE_PRIORITY = -10;

    @Option(
            names = "--kubernetes",
            paramLabel = "KUBECONFIG",
            description = "A Kubernetes cluster, by a kubeconfig. In a pod, in-cluster stands for its service account.")
    private @Nullable Path kubeconfig;

    @Option(
            names = "--kube-context",
            paramLabel = "NAME",
            description = "The kubeconfig's context. Default: its current one.")
    private @Nullable String context;

    @Option(
            names = "--evict-lone-replicas",
            description = "Lets a controller's only pod be evicted, which stops its service for a moment.")
    private boolean loneReplicas;

    @Option(
            names = "--evict",
            paramLabel = "ENTRY",
            description =
                    "Pods and what is allowed of them, as in '{namespace: argocd, allow: [emptyDir, loneReplica]}'. May be repeated.")
    private List<JsonNode> evict = new ArrayList<>();

    @Option(
            names = "--storage-pods",
            paramLabel = "ENTRY",
            description = "A store's pods, whose nodes stay on, as in '{labels: {app: blockstore}}'. May be repeated.")
    private List<JsonNode> storagePods = new ArrayList<>();

    @Option(
            names = "--min-wake-priority",
            paramLabel = "N",
            description = "No node is woken for a Pending pod of a lower priority. Default: -10.")
    private @Nullable Integer minWakePriority;

    @Option(
            names = "--wait-for-jobs",
            paramLabel = "AGE",
            description =
                    "Cordons a node that could sleep once its Jobs' pods have ended, while they are younger than this, as in 1h.")
    private @Nullable Duration jobWait;

    private final PrometheusDriver prometheus;
    private final UnknownsOption accepted;

    /** If Prometheus is given too, pods' use comes from there. */
    public KubernetesDriver(PrometheusDriver prometheus, UnknownsOption accepted) {
        super("--kubernetes", Trait.MOVES_GUESTS, Trait.SWITCHES_POWER, Trait.NAMES_BMCS);
        this.prometheus = prometheus;
        this.accepted = accepted;
    }

    @Override
    public boolean given() {
        return kubeconfig != null;
    }

    @Override
    public void validate() {
        InputException.require(
                given()
                        || (context == null
                                && !loneReplicas
                                && evict.isEmpty()
                                && storagePods.isEmpty()
                                && minWakePriority == null
                                && jobWait == null),
                "--kube-context, --evict, --evict-lone-replicas, --storage-pods, --min-wake-priority and --wait-for-jobs need --kubernetes");
        PodChoices.read(evict, storagePods);
    }

    @Override
    public List<String> suggestedSettings() {
        return List.of(
                "minAsleepSeconds: 0         # a Pending pod does not wait for a node that has only just gone off",
                "admissionLimitShare: 1      # nodes are woken for Pending pods until none is left");
    }

    private KubernetesApi connect() {
        return new KubernetesApi(requireNonNull(kubeconfig), context);
    }

    private @Nullable PrometheusHistory usage(DriverContext given) {
        return prometheus.given() ? prometheus.usage(Preset.CADVISOR, given.settings()) : null;
    }

    private KubernetesObserver observe(KubernetesApi api, DriverContext given) {
        String ownPod = System.getenv("KUBERNETES_SERVICE_HOST") == null
                ? ""
                : requireNonNullElse(System.getenv("POD_NAME"), ThisMachine.hostName());
        KubernetesOptions options = new KubernetesOptions(
                new EvictionRules(loneReplicas, ownPod),
                PodChoices.read(evict, storagePods),
                requireNonNullElse(minWakePriority, USUAL_MIN_WAKE_PRIORITY),
                requireNonNullElse(jobWait, Duration.ZERO),
                accepted.unknowns(),
                given.level() == DriverContext.Level.POWER);
        return new KubernetesObserver(api, options, usage(given), new RealTiming());
    }

    /** Hooks may switch power, but only this driver can follow an eviction. */
    @Override
    public Platform open(DriverContext given) {
        InputException.require(
                !given.hooksMoveGuests(), "--kubernetes evicts pods itself; remove the hook migrate from --act");
        KubernetesObserver observer = observe(connect(), given);
        return new Platform(observer, observer.evictions, given.bmcs());
    }

    @Override
    public void requireRights(DriverContext given) {
        try (KubernetesApi api = connect()) {
            KubernetesReview.requireRights(api, given.level());
        }
    }

    @Override
    public void check(DriverContext given, Consumer<Finding> findings) {
        KubernetesApi api = connect();
        try (KubernetesObserver observer = observe(api, given)) {
            KubernetesReview.check(api, observer, given.level(), findings);
        }
    }

    @Override
    public Optional<ClusterHistory> history(DriverContext given) {
        KubernetesApi api = connect();
        try (KubernetesObserver observer = observe(api, given)) {
            ClusterHistory.Present present = new ClusterHistory.Present(observer.read(), observer.rules());
            observer.usage
                    .problem()
                    .ifPresent(unused -> given.notes()
                            .accept("Pods' use is not measured now, so each counts as using 80% of its request."));

            return Optional.of(new KubernetesHistory(api.url(), present, usage(given)));
        }
    }
}
