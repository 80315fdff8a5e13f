package io.lowtide.agent;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.AppTraits;
import io.lowtide.avro.GroupRules;
import io.lowtide.avro.LocalDisks;
import io.lowtide.avro.PlacementRules;
import io.lowtide.avro.ServerProfile;
import io.lowtide.avro.Spread;
import io.lowtide.event.Defaults;
import io.lowtide.event.Limits;
import io.lowtide.platform.HostRules;
import io.lowtide.platform.Mobility;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Puts a platform's rules for a guest into the terms of events. */
public final class Traits {
    private Traits() {}

    /** Never null on a platform with groups, so that the leader also learns when a group has been dissolved. */
    public static @Nullable AppTraits of(@Nullable AppTraits listed, Mobility mobility) {
        Mobility.Grouping grouping = mobility.grouping();
        if (grouping == null) {
            return listed;
        }
        AppTraits traits = listed == null ? new AppTraits() : Defaults.copy(listed);
        PlacementRules rules =
                requireNonNullElse(traits.getRules(), new PlacementRules(false, null, List.of(), List.of()));
        rules.setAffinityGroup(grouping.affinityGroup() == null ? rules.getAffinityGroup() : grouping.affinityGroup());
        rules.setAntiAffinityGroups(
                Stream.concat(grouping.antiAffinityGroups().stream(), rules.getAntiAffinityGroups().stream())
                        .distinct()
                        .toList());
        // Rather than break a rule that does not fit into an event, the application stays where it is.
        rules.setPinned(rules.getPinned() || rules.getAntiAffinityGroups().size() > Limits.RULES_PER_APP);
        Map<String, GroupRules> preferences = new TreeMap<>();
        grouping.preferredApart()
                .forEach((name, acrossDomains) ->
                        preferences.put(name, new GroupRules(acrossDomains ? Spread.DOMAINS : Spread.SERVERS, false)));
        rules.setAntiAffinityGroups(Stream.concat(rules.getAntiAffinityGroups().stream(), preferences.keySet().stream())
                .distinct()
                .limit(Limits.RULES_PER_APP)
                .toList());
        traits.setGroups(preferences.isEmpty() ? null : preferences);
        traits.setRules(rules);
        traits.setClaims(mobility.claims().isEmpty() ? null : mobility.claims());
        return traits;
    }

    /** A domain from the inventory comes first. Memory that is allocatable needs no further reserve. */
    public static void addHostRules(ServerProfile profile, HostRules rules) {
        if (profile.getDomain() == null) {
            profile.setDomain(rules.domain());
        }
        if (rules.allocatable() != null) {
            profile.setResources(rules.allocatable().resources());
            profile.setMemoryReserveMib(requireNonNullElse(profile.getMemoryReserveMib(), 0.0));
        }
    }

    /** Null for a guest without any. */
    public static @Nullable LocalDisks localDisks(Mobility mobility) {
        Mobility.Disks disks = mobility.localDisks();
        return disks == null
                ? null
                : new LocalDisks(disks.mibByStorage(), disks.replicaServers(), disks.unreplicatedMibByStorage());
    }
}
