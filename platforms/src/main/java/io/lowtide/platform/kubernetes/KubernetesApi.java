package io.lowtide.platform.kubernetes;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.fabric8.kubernetes.api.model.DeleteOptionsBuilder;
import io.fabric8.kubernetes.api.model.Event;
import io.fabric8.kubernetes.api.model.GenericKubernetesResource;
import io.fabric8.kubernetes.api.model.GenericKubernetesResourceList;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.ListOptionsBuilder;
import io.fabric8.kubernetes.api.model.Node;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.Taint;
import io.fabric8.kubernetes.api.model.apps.ReplicaSet;
import io.fabric8.kubernetes.api.model.apps.StatefulSet;
import io.fabric8.kubernetes.api.model.metrics.v1beta1.PodMetrics;
import io.fabric8.kubernetes.api.model.policy.v1.EvictionBuilder;
import io.fabric8.kubernetes.client.Config;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientBuilder;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.fabric8.kubernetes.client.dsl.MixedOperation;
import io.fabric8.kubernetes.client.dsl.Resource;
import io.fabric8.kubernetes.client.dsl.base.PatchContext;
import io.fabric8.kubernetes.client.dsl.base.PatchType;
import io.fabric8.kubernetes.client.dsl.base.ResourceDefinitionContext;
import io.lowtide.client.UnreachableException;
import io.lowtide.config.text.InputException;
import io.lowtide.config.text.Source;
import io.lowtide.event.Require;
import io.lowtide.platform.Remedy;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A real API server, through the client library. */
final class KubernetesApi implements ApiServer {
    static final Remedy GRANT_RIGHTS = new Remedy(
            "Apply rights-advise.yaml from Lowtide's manifests, and above the trust advise also rights-act.yaml");

    /** In place of a kubeconfig, for the service account of the pod that Lowtide runs in. */
    static final String IN_CLUSTER = "in-cluster";

    private static final int TIMEOUT_MS = 10_000;
    private static final int MOST_KUBECONFIG_CHARS = 4 << 20;
    private static final Logger LOG = LoggerFactory.getLogger(KubernetesApi.class);

    final KubernetesClient client;
    private final Informers informers = new Informers(this);
    private final EventQueue events = new EventQueue(this);

    /** Throws {@link InputException} for a kubeconfig that cannot be used. Nothing is asked yet. */
    KubernetesApi(Path kubeconfig, @Nullable String context) {
        Config config =
                kubeconfig.endsWith(IN_CLUSTER) && !Files.exists(kubeconfig) ? inCluster() : read(kubeconfig, context);
        config.setRequestTimeout(TIMEOUT_MS);
        config.setConnectionTimeout(TIMEOUT_MS);
        // An eviction must not be sent twice, and every caller asks again by itself.
        config.setRequestRetryBackoffLimit(0);
        config.setUserAgent("lowtide");
        // Java 17 drops an answer over HTTP/2 when the server closes the connection after it, as it does to refuse a
        // token.
        config.setHttp2Disable(true);
        try {
            client = new KubernetesClientBuilder().withConfig(config).build();
        } catch (KubernetesClientException | IllegalArgumentException e) {
            throw new InputException(
                    kubeconfig.toString(),
                    "its certificates or keys cannot be read ("
                            + rootCause(e).getClass().getSimpleName()
                            + "); check that kubectl works with it as this user");
        }
    }

    private static Config inCluster() {
        InputException.require(
                System.getenv("KUBERNETES_SERVICE_HOST") != null,
                "--kubernetes in-cluster works only in a pod; outside one, give a kubeconfig");
        return Config.autoConfigure(null);
    }

    /** The library falls back to other clusters without a word, so the file is checked first. A parser's message may quote a secret. */
    private static Config read(Path file, @Nullable String context) {
        String text = Source.of(file).wholeText(MOST_KUBECONFIG_CHARS);
        io.fabric8.kubernetes.api.model.Config parsed;
        try {
            parsed = requireNonNull(io.fabric8.kubernetes.client.internal.KubeConfigUtils.parseConfigFromString(text));
        } catch (RuntimeException e) {
            throw new InputException(
                    file.toString(), "it is not a kubeconfig; 'kubectl config view --minify --flatten' prints one");
        }
        String wanted = requireNonNullElse(context, requireNonNullElse(parsed.getCurrentContext(), ""));
        String cluster = parsed.getContexts().stream()
                .filter(named -> wanted.equals(named.getName()) && named.getContext() != null)
                .map(named -> requireNonNullElse(named.getContext().getCluster(), ""))
                .findFirst()
                .orElseThrow(() -> new InputException(
                        file.toString(),
                        parsed.getContexts().isEmpty()
                                ? "it has no context; 'kubectl config view --minify --flatten' prints a whole kubeconfig"
                                : (wanted.isEmpty()
                                                ? "it has no current context"
                                                : "it has no context " + InputException.quote(wanted))
                                        + "; give --kube-context with one of "
                                        + parsed.getContexts().stream()
                                                .map(named -> String.valueOf(named.getName()))
                                                .collect(Collectors.joining(", "))));
        if (parsed.getClusters().stream()
                .noneMatch(named -> cluster.equals(named.getName())
                        && named.getCluster() != null
                        && named.getCluster().getServer() != null)) {
            throw new InputException(
                    file.toString(), "its context " + InputException.quote(wanted) + " names no cluster with a server");
        }
        try {
            return Config.fromKubeconfig(wanted, file.toAbsolutePath().toFile());
        } catch (RuntimeException e) {
            throw new InputException(
                    file.toString(),
                    "its user cannot be signed in (" + rootCause(e).getClass().getSimpleName()
                            + "); check that kubectl works with it as this user");
        }
    }

    String url() {
        return client.getMasterUrl().toString().replaceFirst("//[^/]*@", "//").replaceFirst("/$", "");
    }

    /** The purpose follows "to", as in "list pods". */
    <T> T call(String purpose, Supplier<T> request) {
        try {
            return request.get();
        } catch (KubernetesClientException e) {
            throw failure(purpose, e);
        }
    }

    UnreachableException failure(String purpose, Throwable failure) {
        LOG.debug("Failed to {}", purpose, failure);
        Throwable known = failure;
        while (known.getCause() != null
                && !(known instanceof KubernetesClientException refusal && refusal.getCode() > 0)) {
            known = known.getCause();
        }
        String server = "the API server at " + url();
        if (!(known instanceof KubernetesClientException refusal) || refusal.getCode() <= 0) {
            boolean untrusted =
                    known instanceof GeneralSecurityException || known instanceof javax.net.ssl.SSLException;
            return new UnreachableException(server
                    + (untrusted
                            ? " has a certificate that the kubeconfig does not vouch for. Check its certificate-authority"
                            : " does not answer. Check that it runs, and that this machine can reach it"));
        }
        return new UnreachableException(
                switch (refusal.getCode()) {
                    case 401 ->
                        server
                                + " does not accept the credentials. Renew the token or the certificate in the kubeconfig";
                    case 403 -> server + " does not let this user " + purpose + ". " + GRANT_RIGHTS.advice();
                    default ->
                        server + " failed to " + purpose + " (" + refusal.getCode()
                                + (refusal.getStatus() == null
                                        ? ""
                                        : ": "
                                                + Require.oneLine(String.valueOf(
                                                        refusal.getStatus().getMessage())))
                                + ")";
                });
    }

    private static Throwable rootCause(Throwable failure) {
        return failure.getCause() == null ? failure : rootCause(failure.getCause());
    }

    /** A watch on a server that hangs shows no change and no error, so only an answer shows that it is there. */
    void probe() {
        call(
                "list nodes",
                () -> client.nodes().list(new ListOptionsBuilder().withLimit(1L).build()));
    }

    @Override
    public void keepWatching(Watcher watcher) {
        informers.keepWatching(watcher);
    }

    @Override
    public Optional<Node> node(String name) {
        return Optional.ofNullable(
                call("get nodes", () -> client.nodes().withName(name).get()));
    }

    @Override
    public List<PodMetrics> podMetrics() {
        return call("list the pods' metrics", () -> client.top().pods().metrics())
                .getItems();
    }

    @Override
    public void post(Event event) {
        events.add(event);
    }

    @Override
    public List<Pod> podsOn(String node) {
        return call(
                        "list pods",
                        () -> client.pods()
                                .inAnyNamespace()
                                .withField("spec.nodeName", node)
                                .list())
                .getItems();
    }

    /** What nodes offer to claims for devices. The library's classes for it are left out of the jar. */
    MixedOperation<GenericKubernetesResource, GenericKubernetesResourceList, Resource<GenericKubernetesResource>>
            resourceSlices() {
        return client.genericKubernetesResources(new ResourceDefinitionContext.Builder()
                .withGroup("resource.k8s.io")
                .withVersion("v1")
                .withKind("ResourceSlice")
                .withPlural("resourceslices")
                .withNamespaced(false)
                .build());
    }

    /** False before Kubernetes 1.34, and with the rights of Lowtide 0.3.0. */
    boolean offersResourceSlices() {
        try {
            resourceSlices().list(new ListOptionsBuilder().withLimit(1L).build());
            return true;
        } catch (KubernetesClientException e) {
            if (e.getCode() == 403 || e.getCode() == 404) {
                return false;
            }
            throw failure("list resourceslices", e);
        }
    }

    @Override
    public boolean patch(
            WatchedNode node, boolean cordoned, List<Taint> taints, Map<String, @Nullable String> annotations) {
        String patch = client.getKubernetesSerialization()
                .asJson(Map.of(
                        "metadata",
                                Map.of(
                                        "resourceVersion",
                                        node.version(),
                                        "annotations",
                                        new ObjectMapper().valueToTree(annotations)),
                        "spec", Map.of("unschedulable", cordoned, "taints", taints)));
        try {
            client.nodes().withName(node.name()).patch(PatchContext.of(PatchType.JSON_MERGE), patch);
            return true;
        } catch (KubernetesClientException e) {
            if (e.getCode() == 409 || e.getCode() == 404) {
                return false;
            }
            throw failure("patch nodes", e);
        }
    }

    @Override
    public Optional<Controller> controllerOf(PodFacts pod) {
        PodFacts.Owner owner = requireNonNull(pod.owner());
        Class<? extends HasMetadata> type = owner.kind().equals("ReplicaSet") ? ReplicaSet.class : StatefulSet.class;
        HasMetadata found = call(
                "get " + owner.kind().toLowerCase(Locale.ROOT) + "s",
                () -> client.resources(type)
                        .inNamespace(pod.namespace())
                        .withName(owner.name())
                        .get());
        if (found == null
                || found.isMarkedForDeletion()
                || !owner.uid().equals(found.getMetadata().getUid())) {
            return Optional.empty();
        }
        if (found instanceof StatefulSet set) {
            return Optional.of(new Controller(
                    requireNonNullElse(set.getSpec().getReplicas(), 1),
                    set.getSpec().getTemplate().getSpec()));
        }
        ReplicaSet set = (ReplicaSet) found;
        return Optional.of(new Controller(
                requireNonNullElse(set.getSpec().getReplicas(), 1),
                set.getSpec().getTemplate().getSpec()));
    }

    @Override
    public boolean evict(PodFacts pod) {
        try {
            return client.pods()
                    .inNamespace(pod.namespace())
                    .withName(pod.name())
                    .evict(new EvictionBuilder()
                            .withNewMetadata()
                            .withNamespace(pod.namespace())
                            .withName(pod.name())
                            .endMetadata()
                            .withDeleteOptions(new DeleteOptionsBuilder()
                                    .withNewPreconditions()
                                    .withUid(pod.uid())
                                    .endPreconditions()
                                    .build())
                            .build());
        } catch (KubernetesClientException e) {
            throw new EvictionException(
                    String.valueOf(failure("create evictions", e).getMessage()),
                    e.getCode() >= 400 && e.getCode() <= 500);
        }
    }

    @Override
    public void close() {
        informers.close();
        events.close();
        client.close();
    }
}
