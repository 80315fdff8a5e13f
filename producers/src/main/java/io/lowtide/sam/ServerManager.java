package io.lowtide.sam;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.AppLoad;
import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.FrequencyStep;
import io.lowtide.avro.ImperativeRequest;
import io.lowtide.avro.LoadReport;
import io.lowtide.avro.LoadWarning;
import io.lowtide.avro.RequestKind;
import io.lowtide.avro.ServerProfile;
import io.lowtide.avro.Settings;
import io.lowtide.avro.WarningKind;
import io.lowtide.config.Profiles;
import io.lowtide.model.Boundaries;
import io.lowtide.model.CheapestCover;
import io.lowtide.model.Outlook;
import io.lowtide.model.Saturation;
import io.lowtide.model.Window;
import java.util.IntSummaryStatistics;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/** Watches one server's applications, looks two intervals ahead, and says what the leader needs to hear. */
public final class ServerManager {
    private final Map<String, TrackedApp> guests = new LinkedHashMap<>();
    private final Map<String, Decision> incoming = new LinkedHashMap<>();
    private IntSummaryStatistics overloads = new IntSummaryStatistics();
    private ServerProfile profile;
    private Settings settings;
    private @Nullable Double hostMhz;
    private boolean shuttingDown;
    private int frequencyMhz;
    private int cyclesUntilReport;
    private long listings;

    /**
     * What one interval gave.
     *
     * @param report a load report, if one is due
     * @param alert a warning or an imperative request, unless scaling stays local
     * @param rises how many applications asked for more CPU
     */
    public record Cycle(Optional<LoadReport> report, Optional<SpecificRecord> alert, Outlook outlook, int rises) {}

    /**
     * Everything that runs on the server.
     *
     * @param hostMhz the CPU that it uses for itself, or null if that is not measured
     */
    public record Samples(List<AppLoad> apps, @Nullable Double hostMhz) {}

    public ServerManager(ServerProfile profile, Settings settings) {
        this.profile = profile;
        this.settings = settings;
    }

    public void update(ServerProfile nextProfile, Settings nextSettings) {
        profile = nextProfile;
        settings = nextSettings;
    }

    /** Takes the samples of an interval that has ended. */
    public Cycle cycle(long timeMs, Samples samples) {
        Window window = new Window(1000L * settings.getIntervalSeconds(), settings.getWindowIntervals());
        refresh(samples);
        int rises = 0;
        double appsMhz = 0;
        for (TrackedApp guest : guests.values()) {
            rises += guest.learnSample(timeMs, window) ? 1 : 0;
            appsMhz += guest.currentMhz();
        }
        boolean saturated = Saturation.isSaturated(appsMhz, hostMhz, capacityMhz());
        overloads.accept(Saturation.isOverloaded(appsMhz, hostMhz, capacityMhz()) ? 1 : 0);
        double projected = requireNonNullElse(hostMhz, 0.0);
        boolean known = !guests.isEmpty();
        for (TrackedApp guest : guests.values()) {
            projected += guest.projectedMhz(window);
            known &= guest.measured();
        }
        projected += arrivingMhz();
        Outlook outlook = Outlook.of(projected / capacityMhz(), boundaries());
        // Missing samples may hide load, so they never lead to a call for evacuation.
        if (!known && (outlook == Outlook.EVACUATE || outlook == Outlook.WARN_LOW)) {
            outlook = Outlook.LOCAL;
        }
        cyclesUntilReport--;
        return new Cycle(
                // Relief must not wait for a report's turn.
                cyclesUntilReport <= 0 || saturated ? Optional.of(report()) : Optional.empty(),
                alert(outlook, projected, window),
                outlook,
                rises);
    }

    /** Takes a fresh list, by which decisions are then judged. Nothing is learned from its samples. */
    public void refresh(Samples samples) {
        listings++;
        hostMhz = samples.hostMhz();
        for (AppLoad sample : samples.apps()) {
            TrackedApp guest = guests.computeIfAbsent(sample.getAppId(), unused -> new TrackedApp(sample));
            guest.setSample(sample);
            guest.lastListing = listings;
        }
        guests.values().removeIf(guest -> guest.lastListing != listings);
    }

    private Optional<SpecificRecord> alert(Outlook outlook, double projectedMhz, Window window) {
        String id = profile.getServerId();
        return switch (outlook) {
            case LOCAL -> Optional.empty();
            case EVACUATE -> Optional.of(new ImperativeRequest(id, RequestKind.EVACUATE, projectedMhz, List.of()));
            case WARN_LOW -> Optional.of(new LoadWarning(id, WarningKind.LOW, projectedMhz, List.of()));
            case WARN_HIGH ->
                Optional.of(new LoadWarning(id, WarningKind.HIGH, projectedMhz, cheapestToMove(projectedMhz, window)));
            case SCALE ->
                Optional.of(new ImperativeRequest(
                        id, RequestKind.SCALE, projectedMhz, cheapestToMove(projectedMhz, window)));
        };
    }

    /** The ν applications whose leaving restores the optimal region at the least cost. */
    private List<String> cheapestToMove(double projectedMhz, Window window) {
        List<CheapestCover.Item<String>> items = guests.entrySet().stream()
                .filter(entry -> entry.getValue().movable())
                .map(entry -> new CheapestCover.Item<>(
                        entry.getKey(),
                        entry.getValue().projectedMhz(window),
                        entry.getValue().costSeconds(settings)))
                .toList();
        return CheapestCover.choose(
                items, projectedMhz - capacityMhz() * boundaries().optimalHigh());
    }

    /** A report of what is here now. Send one out of turn when the server has become empty. */
    public LoadReport report() {
        cyclesUntilReport = settings.getReportEveryIntervals();
        Double overloadedShare = overloads.getCount() == 0 ? null : overloads.getAverage();
        overloads = new IntSummaryStatistics();
        return new LoadReport(
                profile.getServerId(),
                guests.values().stream().map(TrackedApp::sample).toList(),
                List.copyOf(incoming.keySet()),
                overloadedShare,
                hostMhz,
                null,
                false,
                null);
    }

    /** Why this server will not carry out a decision that names it, if it will not. */
    public Optional<String> refusal(Decision decision) {
        if (shuttingDown) {
            return Optional.of(profile.getServerId() + " is shutting down");
        }
        if (decision.getKind() == DecisionKind.SLEEP && !vacant()) {
            return Optional.of(profile.getServerId() + " holds or awaits "
                    + Stream.concat(guests.keySet().stream(), incoming.keySet().stream())
                            .findFirst()
                            .orElseThrow());
        }
        String appId = arrivingId(decision);
        if (appId == null) {
            return Optional.empty();
        }
        if (holds(appId) || incoming.containsKey(appId)) {
            return Optional.of(profile.getServerId() + " already holds or awaits " + appId);
        }
        double demand = decision.getCpuMhz() + arrivingMhz() + requireNonNullElse(hostMhz, 0.0);
        double memory = decision.getMemoryMib();
        for (TrackedApp guest : guests.values()) {
            demand += guest.currentMhz();
            memory += guest.sample().getMemoryMib();
        }
        for (Decision other : incoming.values()) {
            memory += holds(requireNonNull(arrivingId(other))) ? 0 : other.getMemoryMib();
        }
        if (demand > decision.getCpuLimitMhz() * (1 + 100 * Boundaries.TOLERANCE)) {
            return Optional.of("its demand would be " + Math.round(demand) + " MHz, over the limit of "
                    + Math.round(decision.getCpuLimitMhz()));
        }
        // A decision has no memory limit if it was made before the server's memory was known.
        Double limit = decision.getMemoryLimitMib() == null ? profile.getMemoryMib() : decision.getMemoryLimitMib();
        return limit != null && memory > limit + 100 * Boundaries.TOLERANCE
                ? Optional.of("the memory that it has promised would be " + Math.round(memory)
                        + " MiB, over the limit of " + Math.round(limit))
                : Optional.empty();
    }

    /** The application or replica that a decision brings to its server, if it brings one. */
    public static @Nullable String arrivingId(Decision decision) {
        return switch (decision.getKind()) {
            case ADMIT, MIGRATE -> decision.getAppId();
            case SCALE_OUT -> decision.getReplicaId();
            default -> null;
        };
    }

    /** Reserves room for a decision that it did not refuse. */
    public void accept(Decision decision) {
        shuttingDown |= decision.getKind() == DecisionKind.SLEEP;
        String appId = arrivingId(decision);
        if (appId != null) {
            incoming.put(appId, decision);
        }
    }

    /** Ends an accepted decision, and applies it if it was done. */
    public void end(Decision decision, boolean done) {
        shuttingDown &= decision.getKind() != DecisionKind.SLEEP;
        String appId = arrivingId(decision);
        if (appId != null) {
            incoming.remove(appId);
        }
        if (done && appId != null) {
            guests.computeIfAbsent(
                            appId,
                            unused -> new TrackedApp(new AppLoad(appId, null, 0.0, decision.getMemoryMib(), null)))
                    .expect(decision.getCpuMhz(), decision.getPeakGrowthMhzPerSecond());
        } else if (done && decision.getKind() == DecisionKind.SET_FREQUENCY) {
            setFrequency(requireNonNull(decision.getFrequencyMhz()));
        }
        if (done && decision.getKind() == DecisionKind.SLEEP) {
            // A server that wakes comes back at full speed, and reports at once.
            frequencyMhz = 0;
            cyclesUntilReport = 0;
        }
    }

    public void setFrequency(int stepMhz) {
        frequencyMhz = stepMhz;
    }

    /** Notes that an application has moved away or stopped. */
    public void left(String appId) {
        if (guests.remove(appId) != null && guests.isEmpty()) {
            cyclesUntilReport = 0;
        }
    }

    public boolean holds(String appId) {
        return guests.containsKey(appId);
    }

    /** Whether it has accepted a sleep that has not ended yet. */
    public boolean shuttingDown() {
        return shuttingDown;
    }

    public boolean vacant() {
        return guests.isEmpty() && incoming.isEmpty();
    }

    /** Its capacity at its present frequency, as a share of the most. */
    public double performanceShare() {
        double share = 1;
        for (FrequencyStep step : profile.getFrequencySteps()) {
            share = step.getPerformanceShare();
            if (step.getFrequencyMhz() == frequencyMhz) {
                break;
            }
        }
        return share;
    }

    private double capacityMhz() {
        return profile.getCpuMhz() * performanceShare();
    }

    private double arrivingMhz() {
        double sum = 0;
        for (Map.Entry<String, Decision> entry : incoming.entrySet()) {
            sum += holds(entry.getKey()) ? 0 : entry.getValue().getCpuMhz();
        }
        return sum;
    }

    private Boundaries boundaries() {
        return Profiles.boundaries(profile);
    }
}
