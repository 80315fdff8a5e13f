package io.lowtide.platform.kubernetes;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.config.text.InputException;
import io.lowtide.platform.ClusterHistory;
import io.lowtide.platform.GuestReading;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The pods that run now, with the use that they have now or that Prometheus has recorded for their workloads. */
record KubernetesHistory(
        String place, Present now, @Nullable ClusterHistory past) implements ClusterHistory {
    /** What a ReplicaSet, a Deployment's revision or a StatefulSet adds to a workload's name. Random parts have no vowel. */
    private static final Pattern POD_SUFFIX =
            Pattern.compile("((-[b-df-hj-np-tv-xz2-9]{6,10})?-[b-df-hj-np-tv-xz2-9]{5}|-\\d+)$");

    @Override
    public String platform() {
        return "Kubernetes";
    }

    @Override
    public Optional<Present> present() {
        return Optional.of(now);
    }

    @Override
    public boolean onlyPresent() {
        return past == null;
    }

    /** Pods come and go under new names, so a workload's past use is shared among the pods that it has now. */
    @Override
    public void read(Duration last, Duration step, Sink sink) {
        Map<String, Map<Long, double[]>> uses = past == null ? Map.of() : usesByWorkload(past, last, step);
        long stepMs = step.toMillis();
        InputException.require(
                past == null || !uses.isEmpty(),
                "--prometheus has no use of any pod for that span; it must scrape the kubelets' cAdvisor");
        LongSummaryStatistics times = uses.values().stream()
                .flatMap(byTime -> byTime.keySet().stream())
                .collect(Collectors.summarizingLong(timeMs -> timeMs));
        long endMs = uses.isEmpty() ? System.currentTimeMillis() / stepMs * stepMs : times.getMax();
        long startMs = uses.isEmpty() ? endMs - last.toMillis() + stepMs : times.getMin();
        List<GuestReading> guests =
                now.hosts().stream().flatMap(host -> host.guests().stream()).toList();
        Map<String, Long> replicas =
                guests.stream().collect(Collectors.groupingBy(guest -> workload(guest.id()), Collectors.counting()));
        for (GuestReading guest : guests) {
            Map<Long, double[]> byTime = uses.getOrDefault(workload(guest.id()), Map.of());
            long sharing = replicas.getOrDefault(workload(guest.id()), 1L);
            sink.guestSize(guest.id(), "", guest.cores(), guest.memoryMib());
            for (long timeMs = startMs; timeMs <= endMs; timeMs += stepMs) {
                double[] use = byTime.get(timeMs);
                sink.sample(
                        guest.id(),
                        timeMs,
                        use == null ? requireNonNullElse(guest.usedCores(), 0.0) : use[0] / sharing,
                        use == null ? requireNonNullElse(guest.usedMib(), Double.NaN) : use[1] / sharing,
                        "");
            }
        }
    }

    static String workload(String podId) {
        return POD_SUFFIX.matcher(podId).replaceFirst("");
    }

    /** By workload and time, its cores and its MiB. */
    private static Map<String, Map<Long, double[]>> usesByWorkload(ClusterHistory past, Duration last, Duration step) {
        Map<String, Map<Long, double[]>> uses = new HashMap<>();
        past.read(last, step, (guestId, timeMs, usedCores, usedMib, serverId) -> {
            double[] sum = uses.computeIfAbsent(workload(guestId), unused -> new HashMap<>())
                    .computeIfAbsent(timeMs, unused -> new double[2]);
            sum[0] += usedCores;
            sum[1] += usedMib;
        });
        return uses;
    }
}
