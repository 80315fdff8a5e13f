package io.lowtide.leader.state;

import io.lowtide.avro.RegionBounds;
import io.lowtide.avro.ServerProfile;
import io.lowtide.avro.ServerRules;
import io.lowtide.avro.Trust;
import io.lowtide.event.Domains;
import io.lowtide.event.MemoryLimit;
import io.lowtide.model.Boundaries;
import io.lowtide.model.Hardware;
import io.lowtide.model.PowerCurve;
import io.lowtide.model.Region;
import io.lowtide.model.Speed;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What a server can do at its present frequency, by its profile and the settings. */
public final class ServerSpec {
    private final Cluster cluster;
    private final ServerProfile profile;
    private final Hardware hardware;
    private final Speed speed;
    private final double capacityMhz;
    private final double mhzPerWatt;

    ServerSpec(Cluster cluster, ServerProfile profile, int frequencyMhz) {
        this.cluster = cluster;
        this.profile = profile;
        RegionBounds bounds = profile.getBounds();
        hardware = new Hardware(
                profile.getCpuMhz(),
                new PowerCurve(profile.getWatts()),
                bounds == null
                        ? Boundaries.DEFAULT
                        : new Boundaries(
                                bounds.getSuboptimalLow(),
                                bounds.getOptimalLow(),
                                bounds.getOptimalHigh(),
                                bounds.getSuboptimalHigh()),
                profile.getFrequencySteps().stream()
                        .map(step ->
                                new Speed(step.getFrequencyMhz(), step.getPerformanceShare(), step.getPowerShare()))
                        .toList());
        speed = hardware.speedAt(frequencyMhz);
        capacityMhz = hardware.capacityMhz(speed);
        mhzPerWatt = hardware.fullLoadMhzPerWatt();
    }

    /** Not to be changed. */
    public ServerProfile profile() {
        return profile;
    }

    public Hardware hardware() {
        return hardware;
    }

    public Speed speed() {
        return speed;
    }

    public double capacityMhz() {
        return capacityMhz;
    }

    /** At its fastest step. */
    public double fullCapacityMhz() {
        return hardware.capacityMhz(hardware.fastest());
    }

    /** At full load and speed. */
    public double mhzPerWatt() {
        return mhzPerWatt;
    }

    public double watts(double demandMhz) {
        return hardware.watts(demandMhz, speed);
    }

    public Region region(double demandMhz) {
        return hardware.region(demandMhz, speed);
    }

    /** The most memory that may be promised to applications. */
    public double memoryLimitMib() {
        return MemoryLimit.of(profile, cluster.settings());
    }

    /** The most that the sizes of its applications may add up to. */
    public double cpuLimitMhz() {
        Double ratio = cluster.settings().getCpuOvercommitRatio();
        return ratio == null ? Double.POSITIVE_INFINITY : ratio * fullCapacityMhz();
    }

    /** Its rack, room or site, or null if that is not known. */
    public @Nullable String domain() {
        return Domains.of(profile, cluster.settings());
    }

    /** Whether it is known to be in the same domain as another. */
    public boolean sharesDomainWith(Server other) {
        String domain = domain();
        return domain != null && domain.equals(other.spec().domain());
    }

    public boolean takesGuests() {
        ServerRules rules = cluster.settings().getServers().get(profile.getServerId());
        return rules == null || !Boolean.FALSE.equals(rules.getTakesGuests());
    }

    /** What it adds to the CPU that the cluster can count on for applications. */
    public double offeredMhz() {
        return takesGuests() ? fullCapacityMhz() : 0;
    }

    /** What it is needed for besides applications, as a clause, or null if a restart would go unnoticed once it is empty. */
    public @Nullable String duty() {
        ServerRules rules = cluster.settings().getServers().get(profile.getServerId());
        return rules != null && rules.getDuty() != null ? "it has a duty: " + rules.getDuty() : profile.getDuty();
    }

    /** Whether it can start an application that is not defined on it. */
    public boolean startsNewApps() {
        return !Boolean.TRUE.equals(profile.getStartsOnlyStoppedApps());
    }

    public List<String> labels() {
        ServerRules rules = cluster.settings().getServers().get(profile.getServerId());
        return rules == null
                ? profile.getLabels()
                : Stream.concat(profile.getLabels().stream(), rules.getLabels().stream())
                        .toList();
    }

    public boolean hasLabel(String label) {
        ServerRules rules = cluster.settings().getServers().get(profile.getServerId());
        return profile.getLabels().contains(label)
                || (rules != null && rules.getLabels().contains(label));
    }

    /** Whether wakes, sleeps and changes of frequency may be decided for it. */
    public boolean switchable() {
        return profile.getTrust() != Trust.MOVE;
    }

    /** Whether its agent only advises, so that a decision may well go unanswered. */
    public boolean adviceOnly() {
        return profile.getTrust() == Trust.ADVISE;
    }

    /** Whether its BMC says that it is off. */
    public boolean seenOff() {
        return Boolean.FALSE.equals(profile.getPoweredOn());
    }

    /** For a server with pending actions, as a clause. Advice is not under way. */
    public String describeActions() {
        return adviceOnly() ? "some of the advice concerns it" : "actions are under way on it";
    }

    /** Whether its platform has a scheduler of its own, which places and replaces applications. */
    public boolean scheduled() {
        return Boolean.TRUE.equals(profile().getScheduled());
    }
}
