package io.lowtide.platform.kubernetes;

import static java.util.Objects.requireNonNullElse;

import io.fabric8.kubernetes.api.model.Event;
import io.fabric8.kubernetes.api.model.EventBuilder;
import io.fabric8.kubernetes.api.model.ObjectReference;
import io.fabric8.kubernetes.api.model.ObjectReferenceBuilder;
import io.lowtide.event.Require;
import java.time.Instant;
import java.time.temporal.ChronoUnit;

/** Words Kubernetes events about nodes and pods. */
record Events(ApiServer api, Timing timing) {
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
        String now = Instant.ofEpochMilli(timing.nowMs())
                .truncatedTo(ChronoUnit.SECONDS)
                .toString();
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
        api.post(event);
    }
}
