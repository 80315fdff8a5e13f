package io.lowtide.platform.kubernetes;

import io.fabric8.kubernetes.api.model.authorization.v1.SelfSubjectAccessReviewBuilder;
import io.lowtide.config.text.InputException;
import io.lowtide.platform.DriverContext;
import io.lowtide.platform.Finding;
import io.lowtide.platform.Remedy;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Checks the rights of the kubeconfig's user, and what else limits Lowtide. It changes nothing. */
final class KubernetesReview {
    /** Each is a verb and a resource, as 'kubectl auth can-i' takes them. */
    private static final List<String> TO_READ = Stream.of(
                    "nodes", "pods", "persistentvolumeclaims", "persistentvolumes", "poddisruptionbudgets.policy")
            .flatMap(resource -> Stream.of("list " + resource, "watch " + resource))
            .toList();

    /** Power goes through BMCs or hooks, so it needs no more than moves do. */
    private static final List<String> TO_ACT = List.of(
            "get nodes",
            "patch nodes",
            "create pods/eviction",
            "get replicasets.apps",
            "get statefulsets.apps",
            "create events");

    private KubernetesReview() {}

    /** Throws {@link InputException} with all that are missing. */
    static void requireRights(KubernetesApi api, DriverContext.Level level) {
        List<String> missing = Stream.concat(
                        TO_READ.stream(), level == DriverContext.Level.ADVISE ? Stream.empty() : TO_ACT.stream())
                .filter(right -> !has(api, right))
                .toList();
        InputException.require(
                missing.isEmpty(),
                "at the trust " + level.name().toLowerCase(Locale.ROOT) + ", the user of --kubernetes must be able to "
                        + String.join(", ", missing) + ". " + KubernetesApi.GRANT_RIGHTS.advice());
    }

    private static boolean has(KubernetesApi api, String right) {
        Matcher parts = Pattern.compile("(\\w+) (\\w+)(?:/(\\w+)|\\.(\\w+))?").matcher(right);
        return parts.matches()
                && api.call(
                                "review its own rights",
                                () -> api.client
                                        .authorization()
                                        .v1()
                                        .selfSubjectAccessReview()
                                        .create(new SelfSubjectAccessReviewBuilder()
                                                .withNewSpec()
                                                .withNewResourceAttributes()
                                                .withVerb(parts.group(1))
                                                .withResource(parts.group(2))
                                                .withSubresource(parts.group(3))
                                                .withGroup(parts.group(4))
                                                .withNamespace(parts.group(2).equals("events") ? "default" : null)
                                                .endResourceAttributes()
                                                .endSpec()
                                                .build()))
                        .getStatus()
                        .getAllowed();
    }

    static void check(
            KubernetesApi api, KubernetesObserver observer, DriverContext.Level level, Consumer<Finding> findings) {
        requireRights(api, level);
        findings.accept(Finding.ok(
                "The API server at " + api.url() + " answers, and gives the rights that this level of trust needs"));
        observer.read();
        findings.accept(observer.usage
                .problem()
                .map(cause -> new Finding(
                        Finding.Severity.NOTE,
                        "Pods are planned by their requests alone, since their use is not measured",
                        new Remedy("Install metrics-server, or give --prometheus")))
                .orElse(Finding.ok("Pods are planned by their requests and their measured use")));
    }
}
