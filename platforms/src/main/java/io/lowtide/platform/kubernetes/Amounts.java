package io.lowtide.platform.kubernetes;

import static java.util.Objects.requireNonNullElse;

import io.fabric8.kubernetes.api.model.Container;
import io.fabric8.kubernetes.api.model.ContainerStatus;
import io.fabric8.kubernetes.api.model.PodSpec;
import io.fabric8.kubernetes.api.model.PodStatus;
import io.fabric8.kubernetes.api.model.Quantity;
import io.fabric8.kubernetes.api.model.ResourceRequirements;
import io.lowtide.event.Limits;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Amounts of Kubernetes' resources, by their names: CPU in thousandths of a core, memory and storage in MiB, and others counted. */
final class Amounts {
    static final String CPU = "cpu";
    static final String MEMORY = "memory";
    static final String PODS = "pods";

    /** Less than a byte, since the scheduler refuses a pod for one. */
    private static final double ROUNDING = 1e-7;

    private Amounts() {}

    static Map<String, Double> of(@Nullable Map<String, Quantity> quantities) {
        Map<String, Double> amounts = new HashMap<>();
        requireNonNullElse(quantities, Map.<String, Quantity>of()).forEach((name, quantity) -> {
            boolean bytes = name.equals(MEMORY) || name.equals("ephemeral-storage") || name.startsWith("hugepages-");
            double amount = quantity.getNumericalAmount().doubleValue();
            if (amount > 0) {
                amounts.put(
                        name.intern(),
                        Math.min(
                                Limits.QUANTITY,
                                name.equals(CPU) ? Math.rint(1000 * amount) : bytes ? amount / (1 << 20) : amount));
            }
        });
        return amounts;
    }

    static void add(Map<String, Double> sum, Map<String, Double> more) {
        more.forEach((name, amount) -> sum.merge(name, amount, Double::sum));
    }

    /** What the scheduler sets aside for a pod: the most that its containers request at any one time. */
    static Map<String, Double> requestedBy(PodSpec spec) {
        return requestedBy(spec, new PodStatus());
    }

    /** A container that is being resized counts with the larger of its two sizes. */
    static Map<String, Double> requestedBy(PodSpec spec, PodStatus status) {
        Map<String, Double> running = new HashMap<>();
        Map<String, Double> peak = new HashMap<>();
        for (Container init : spec.getInitContainers()) {
            Map<String, Double> meanwhile = requests(init, status.getInitContainerStatuses());
            add(meanwhile, running);
            raise(peak, meanwhile);
            // A sidecar goes on running beside all that start after it.
            if (PodRules.isSidecar(init)) {
                running = meanwhile;
            }
        }
        for (Container container : spec.getContainers()) {
            add(running, requests(container, status.getContainerStatuses()));
        }
        raise(peak, running);
        if (spec.getResources() != null) {
            // What the pod requests as a whole stands for its containers, even if that is 0.
            peak.keySet().removeAll(spec.getResources().getRequests().keySet());
            peak.putAll(requests(spec.getResources()));
        }
        add(peak, of(spec.getOverhead()));
        peak.put(PODS, 1.0);
        return Map.copyOf(peak);
    }

    private static void raise(Map<String, Double> amounts, Map<String, Double> least) {
        least.forEach((name, amount) -> amounts.merge(name, amount, Math::max));
    }

    private static Map<String, Double> requests(Container container, List<ContainerStatus> statuses) {
        Map<String, Double> amounts = requests(container.getResources());
        for (ContainerStatus status : statuses) {
            if (status.getResources() != null && Objects.equals(status.getName(), container.getName())) {
                raise(amounts, requests(status.getResources()));
                raise(amounts, of(status.getAllocatedResources()));
            }
        }
        return amounts;
    }

    private static Map<String, Double> requests(@Nullable ResourceRequirements resources) {
        return of(resources == null ? null : resources.getRequests());
    }

    /** The first resource of which too little is free, if there is one. */
    static Optional<String> lacking(Map<String, Double> needed, Map<String, Double> limits, Map<String, Double> taken) {
        return needed.keySet().stream()
                .filter(name -> needed.getOrDefault(name, 0.0) + taken.getOrDefault(name, 0.0)
                        > limits.getOrDefault(name, 0.0) + ROUNDING)
                .sorted()
                .findFirst();
    }
}
