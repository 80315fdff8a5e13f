package io.lowtide.platform.kubernetes;

import io.fabric8.kubernetes.api.model.Affinity;
import io.fabric8.kubernetes.api.model.LabelSelector;
import io.fabric8.kubernetes.api.model.LabelSelectorRequirement;
import io.fabric8.kubernetes.api.model.Node;
import io.fabric8.kubernetes.api.model.NodeSelector;
import io.fabric8.kubernetes.api.model.NodeSelectorTerm;
import io.fabric8.kubernetes.api.model.PersistentVolumeSpec;
import io.fabric8.kubernetes.api.model.PodAffinityTerm;
import io.fabric8.kubernetes.api.model.PodSpec;
import io.fabric8.kubernetes.api.model.Taint;
import io.fabric8.kubernetes.api.model.Toleration;
import io.fabric8.kubernetes.api.model.TopologySpreadConstraint;
import io.fabric8.kubernetes.api.model.policy.v1.PodDisruptionBudgetSpec;
import io.lowtide.platform.Unknowns;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Finds the fields and values that the driver does not know, in the parts of objects that say where a pod may run and
 * whether it may go. The client library keeps the fields that it lacks as additional properties.
 */
final class UnknownFields {
    /** The newest Kubernetes 1.x whose fields the client library has. */
    private static final int NEWEST_MINOR = 37;

    private static final List<String> OPERATORS = List.of("In", "NotIn", "Exists", "DoesNotExist", "Gt", "Lt");
    private static final List<String> POLICIES = List.of("Honor", "Ignore");

    private final List<String> names = new ArrayList<>(0);

    private UnknownFields() {}

    static List<String> in(PodSpec spec) {
        UnknownFields found = new UnknownFields();
        found.fields(spec.getAdditionalProperties());
        // The library has these two, and the driver does not judge them.
        found.field("schedulingGroup", spec.getSchedulingGroup() != null);
        found.field("evictionResponders", !spec.getEvictionResponders().isEmpty());
        spec.getVolumes().forEach(volume -> found.fields(volume.getAdditionalProperties()));
        for (Toleration toleration : spec.getTolerations()) {
            found.fields(toleration.getAdditionalProperties());
            found.value("operator", toleration.getOperator(), List.of("Equal", "Exists"));
        }
        for (TopologySpreadConstraint rule : spec.getTopologySpreadConstraints()) {
            found.fields(rule.getAdditionalProperties());
            found.value("whenUnsatisfiable", rule.getWhenUnsatisfiable(), List.of("DoNotSchedule", "ScheduleAnyway"));
            found.value("nodeAffinityPolicy", rule.getNodeAffinityPolicy(), POLICIES);
            found.value("nodeTaintsPolicy", rule.getNodeTaintsPolicy(), POLICIES);
            found.selector(rule.getLabelSelector());
        }
        Optional.ofNullable(spec.getAffinity()).ifPresent(found::affinity);
        return List.copyOf(found.names);
    }

    static List<String> in(Node node) {
        UnknownFields found = new UnknownFields();
        found.fields(node.getSpec().getAdditionalProperties());
        for (Taint taint : node.getSpec().getTaints()) {
            found.fields(taint.getAdditionalProperties());
            found.value("effect", taint.getEffect(), List.of("NoSchedule", "PreferNoSchedule", "NoExecute"));
        }
        Stream.ofNullable(node.getStatus().getNodeInfo())
                .flatMap(system -> Stream.ofNullable(system.getKubeletVersion()))
                .flatMap(version -> Unknowns.version("kubelet", version, 1, NEWEST_MINOR))
                .forEach(found.names::add);
        return List.copyOf(found.names);
    }

    static List<String> in(PodDisruptionBudgetSpec spec) {
        UnknownFields found = new UnknownFields();
        found.fields(spec.getAdditionalProperties());
        found.selector(spec.getSelector());
        return List.copyOf(found.names);
    }

    static List<String> in(PersistentVolumeSpec spec) {
        UnknownFields found = new UnknownFields();
        found.fields(spec.getAdditionalProperties());
        Optional.ofNullable(spec.getNodeAffinity()).ifPresent(affinity -> {
            found.fields(affinity.getAdditionalProperties());
            found.selector(affinity.getRequired());
        });
        return List.copyOf(found.names);
    }

    private void affinity(Affinity affinity) {
        fields(affinity.getAdditionalProperties());
        Optional.ofNullable(affinity.getNodeAffinity()).ifPresent(toNodes -> {
            fields(toNodes.getAdditionalProperties());
            selector(toNodes.getRequiredDuringSchedulingIgnoredDuringExecution());
        });
        Optional.ofNullable(affinity.getPodAffinity()).ifPresent(together -> {
            fields(together.getAdditionalProperties());
            together.getRequiredDuringSchedulingIgnoredDuringExecution().forEach(this::term);
        });
        Optional.ofNullable(affinity.getPodAntiAffinity()).ifPresent(apart -> {
            fields(apart.getAdditionalProperties());
            apart.getRequiredDuringSchedulingIgnoredDuringExecution().forEach(this::term);
        });
    }

    private void term(PodAffinityTerm term) {
        fields(term.getAdditionalProperties());
        selector(term.getLabelSelector());
    }

    private void selector(@Nullable LabelSelector selector) {
        if (selector != null) {
            fields(selector.getAdditionalProperties());
            for (LabelSelectorRequirement rule : selector.getMatchExpressions()) {
                fields(rule.getAdditionalProperties());
                value("operator", rule.getOperator(), OPERATORS);
            }
        }
    }

    private void selector(@Nullable NodeSelector selector) {
        if (selector != null) {
            fields(selector.getAdditionalProperties());
            for (NodeSelectorTerm term : selector.getNodeSelectorTerms()) {
                fields(term.getAdditionalProperties());
                Stream.concat(term.getMatchExpressions().stream(), term.getMatchFields().stream())
                        .forEach(rule -> {
                            fields(rule.getAdditionalProperties());
                            value("operator", rule.getOperator(), OPERATORS);
                        });
            }
        }
    }

    private void fields(Map<String, Object> additional) {
        names.addAll(additional.keySet());
    }

    private void field(String name, boolean set) {
        if (set) {
            names.add(name);
        }
    }

    private void value(String field, @Nullable String value, List<String> known) {
        Unknowns.value(field, value, known).forEach(names::add);
    }
}
