package io.lowtide.platform.kubernetes;

import static java.util.Objects.requireNonNullElse;

import io.fabric8.kubernetes.api.model.LabelSelector;
import io.fabric8.kubernetes.api.model.NodeSelector;
import io.fabric8.kubernetes.api.model.Taint;
import io.fabric8.kubernetes.api.model.Toleration;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Kubernetes' selectors and tolerations, judged as its scheduler does. */
final class Selectors {
    private Selectors() {}

    /** A selector that is null matches nothing, and an empty one everything. */
    static boolean matches(@Nullable LabelSelector selector, Map<String, String> labels) {
        return selector != null
                && hasAll(labels, selector.getMatchLabels())
                && selector.getMatchExpressions().stream()
                        .allMatch(rule -> holds(rule.getOperator(), rule.getValues(), labels.get(rule.getKey())));
    }

    static boolean hasAll(Map<String, String> labels, Map<String, String> wanted) {
        return labels.entrySet().containsAll(wanted.entrySet());
    }

    /** Any of its terms will do, and an empty term matches nothing. */
    static boolean matches(NodeSelector selector, WatchedNode node) {
        return selector.getNodeSelectorTerms().stream()
                .anyMatch(term -> !(term.getMatchExpressions().isEmpty()
                                && term.getMatchFields().isEmpty())
                        && term.getMatchExpressions().stream()
                                .allMatch(rule -> holds(
                                        rule.getOperator(),
                                        rule.getValues(),
                                        node.labels().get(rule.getKey())))
                        && term.getMatchFields().stream()
                                .allMatch(rule -> holds(rule.getOperator(), rule.getValues(), node.name())));
    }

    private static boolean holds(String operator, List<String> values, @Nullable String actual) {
        return switch (operator) {
            case "In" -> actual != null && values.contains(actual);
            case "NotIn" -> actual == null || !values.contains(actual);
            case "Exists" -> actual != null;
            case "DoesNotExist" -> actual == null;
            case "Gt", "Lt" ->
                actual != null
                        && values.size() == 1
                        && isNumber(actual)
                        && isNumber(values.get(0))
                        && Long.compare(Long.parseLong(actual), Long.parseLong(values.get(0)))
                                == (operator.equals("Gt") ? 1 : -1);
            default -> false;
        };
    }

    private static boolean isNumber(String text) {
        return text.matches("-?\\d{1,18}");
    }

    static boolean tolerates(List<Toleration> tolerations, Taint taint) {
        return tolerations.stream()
                .anyMatch(toleration -> isEmptyOr(toleration.getEffect(), taint.getEffect())
                        && isEmptyOr(toleration.getKey(), taint.getKey())
                        && ("Exists".equals(toleration.getOperator())
                                || (isEmptyOr(toleration.getOperator(), "Equal")
                                        && requireNonNullElse(toleration.getValue(), "")
                                                .equals(requireNonNullElse(taint.getValue(), "")))));
    }

    private static boolean isEmptyOr(@Nullable String given, String wanted) {
        return given == null || given.isEmpty() || given.equals(wanted);
    }
}
