package io.lowtide.platform.kubernetes;

import io.lowtide.platform.Remedy;

/** What can be done about the problems of a Kubernetes cluster and its pods, and at what risk. */
enum KubernetesRemedy implements Remedy {
    ADD_CONTROLLER("Run it from a Deployment or a StatefulSet"),
    DECLARE_VOLUME(
            "If that data may be lost, list the volume in the pod's annotation " + EvictionRules.SAFE_VOLUMES,
            "What the pod has written there is lost at each move"),
    DROP_ANNOTATION("Remove that annotation if it is no longer needed"),
    NARROW_TOLERATIONS("Give it only the tolerations that it needs"),
    ALLOW_LONE_REPLICA(
            "Add a replica, give the pod the annotation " + PodFacts.EVICT_ALONE
                    + ": \"true\", or set --evict-lone-replicas",
            "A lone replica's service is down from its eviction until its replacement is Ready"),
    LOOSEN_BUDGET("Add a replica, or loosen the budget"),
    KEEP_ONE_BUDGET("Let only one budget select it"),
    HONOR_TAINTS(
            "Give the spread nodeTaintsPolicy: Honor, or whenUnsatisfiable: ScheduleAnyway",
            "Its pods may then be spread over fewer nodes or zones"),
    UNCORDON("Uncordon it when you are done with it"),
    GRANT_RIGHTS("Apply rights-advise.yaml from Lowtide's manifests, and above the trust advise also rights-act.yaml"),
    GIVE_USAGE("Install metrics-server, or give --prometheus");

    private final String advice;
    private final String risk;

    KubernetesRemedy(String advice) {
        this(advice, "");
    }

    KubernetesRemedy(String advice, String risk) {
        this.advice = advice;
        this.risk = risk;
    }

    @Override
    public String advice() {
        return advice;
    }

    @Override
    public String risk() {
        return risk;
    }
}
