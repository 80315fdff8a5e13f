package io.lowtide.faults;

import io.lowtide.avro.AppTraits;
import io.lowtide.avro.Decision;
import io.lowtide.avro.GroupRules;
import io.lowtide.avro.PlacementRules;
import io.lowtide.avro.ServerProfile;
import io.lowtide.avro.Settings;
import io.lowtide.platform.MachineIdentity;
import io.lowtide.sam.ServerManager;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BiPredicate;
import java.util.stream.Stream;

/** The truth: servers, guests, and the work under way. The leader learns of it only through the network. */
final class World {
    static final long NEVER = Long.MAX_VALUE;

    enum Power {
        ON,
        WAKING,
        OFF,
        DEAD
    }

    final Map<String, Host> hosts = new TreeMap<>();
    final Map<String, Guest> guests = new TreeMap<>();
    final List<Job> jobs = new ArrayList<>();
    /** Decisions that a server has taken up, whatever came of them. */
    final Set<String> handled = new HashSet<>();

    final Settings settings;
    long nowMs = 1_800_000_000_000L;

    /** Whether a rule of the platform may keep a guest off a host. */
    BiPredicate<Guest, Host> barred = (guest, host) -> false;

    static final class Host {
        final ServerProfile profile;
        final ServerManager manager;
        final MachineIdentity identity;
        Power power = Power.ON;
        long skewMs;
        /** Until this time the leader cannot have heard of what an operator did to it by hand. */
        long unknownUntilMs;

        /** When a shutdown that it has been told of takes effect, or a boot ends. */
        long offAtMs = NEVER;

        long upAtMs;

        /** Until then its monitoring lists no guest, or does not answer. */
        long blindUntilMs;

        long hungUntilMs;

        /** The host that the address of its BMC really leads to. */
        Host behindItsBmc = this;

        /** Until then its BMC refuses the password. */
        long bmcBrokenUntilMs;

        /** Someone has switched it on while Lowtide knew it to be asleep, and has not handed it back. */
        boolean startedByHand;

        long startedByHandMs;

        boolean diedWithGuests;

        final Set<Guest> leftByHand = new LinkedHashSet<>();

        /** The guests that start when it boots, wherever else they run. */
        final Set<Guest> autostart = new LinkedHashSet<>();

        /** Its guests may be restarted elsewhere, so its operator keeps it from booting by itself. */
        boolean keptOff;

        /** A sleep has been decided for it, and it has neither been seen to boot nor been cleared since. Nobody can know that it was ignored. */
        boolean toldToSleep;

        boolean readOffSinceBoot;

        /** The leader has been told to drain it. */
        boolean drained;

        /** Someone other than the leader has switched it on, or an agent has had it held, and nobody has cleared it since. */
        boolean awaitsClearing;

        /** No report of it has reached the leader since a restore. */
        boolean unheardSinceRestore;

        /** It then counts as asleep for as long as it does not answer, as the manual says. */
        boolean sleptInBackup;

        /** The restored backup listed guests on it, and it has neither reported nor been cleared since. */
        boolean heldGuestsInBackup;

        /** The memory that it uses besides its guests. */
        double ownMib;

        final Trouble outOfMemory = new Trouble();
        final Trouble overload = new Trouble();
        final Trouble unseen = new Trouble();
        final Trouble unwakeable = new Trouble();

        Host(ServerProfile profile, Settings settings) {
            this.profile = profile;
            identity = MachineIdentity.of("CZ2041" + profile.getServerId());
            manager = new ServerManager(profile, settings);
        }

        String id() {
            return profile.getServerId();
        }
    }

    static final class Guest {
        String id;
        double sizeMhz;
        double memoryMib;
        double usedShare = 0.5;
        double load;
        PlacementRules rules;
        AppTraits traits;
        Host host;
        long movedMs = Long.MIN_VALUE / 2;
        long putByHandMs;

        /** The host on which a report or an outcome last showed it to the leader. */
        Host shownOn;

        /** It went down with its host, which has neither booted nor been cleared since. */
        boolean lost;

        boolean paused;
        boolean stopped;

        /** Every move of it fails. The platform may or may not know that in advance. */
        boolean unmovable;

        boolean knownUnmovable;
        int movesTriedSinceCalm;

        boolean portable() {
            return Boolean.TRUE.equals(rules.getPortable());
        }
    }

    record Job(Decision decision, long endMs) {}

    World(Settings settings) {
        this.settings = settings;
    }

    List<Guest> on(Host host) {
        return guests.values().stream()
                .filter(guest -> guest.host == host && !guest.stopped)
                .toList();
    }

    /** The guests that went down with a host, as far as the leader has been shown that they were there. */
    List<Guest> downWith(Host host) {
        return guests.values().stream()
                .filter(guest -> guest.lost && guest.host == host && guest.shownOn == host)
                .toList();
    }

    /** What a host holds, and what is being copied to it. */
    List<Guest> onOrBoundFor(Host host) {
        return Stream.concat(
                        on(host).stream(),
                        jobs.stream()
                                .map(Job::decision)
                                .filter(job -> job.getServerId().equals(host.id()) && job.getAppId() != null)
                                .map(job -> guests.get(job.getAppId())))
                .distinct()
                .toList();
    }

    boolean busy(Guest guest) {
        return jobs.stream().anyMatch(job -> guest.id.equals(job.decision().getAppId()));
    }

    double memoryLimitMib(Host host) {
        return (host.profile.getMemoryMib() - settings.getMemoryReserveMib()) * settings.getMemoryOvercommitRatio();
    }

    double freeMib(Host host) {
        return host.profile.getMemoryMib()
                - host.ownMib
                - on(host).stream()
                        .mapToDouble(guest -> guest.usedShare * guest.memoryMib)
                        .sum();
    }

    long silenceMs() {
        return 1000L
                * settings.getIntervalSeconds()
                * settings.getReportEveryIntervals()
                * settings.getSilentAfterReports();
    }

    boolean isStrict(String group) {
        GroupRules rules =
                settings.getGroups() == null ? null : settings.getGroups().get(group);
        return rules == null || !Boolean.FALSE.equals(rules.getStrict());
    }
}
