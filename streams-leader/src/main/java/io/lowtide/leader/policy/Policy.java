package io.lowtide.leader.policy;

import io.lowtide.avro.PolicyName;
import io.lowtide.avro.Settings;
import io.lowtide.event.Policies;
import io.lowtide.leader.placement.PlacementTier;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.Gain;
import io.lowtide.leader.plan.MoveGroup;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.ClusterStatistics;
import io.lowtide.leader.state.Load;
import io.lowtide.leader.state.Server;
import io.lowtide.leader.state.UnmeasuredDemand;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The judgements in which policies differ. The constraints and the life of an action are the same for all. */
public sealed interface Policy permits Policy.Optimising, NonePolicy {
    static Policy of(Cluster cluster) {
        String custom = cluster.settings().getCustomPolicy();
        if (custom != null) {
            return Policies.plugin(custom)
                    .<Policy>map(plugin -> new PluginPolicy(cluster, plugin))
                    .orElseGet(
                            () -> new NonePolicy("this leader lacks the policy " + custom + ", and so moves nothing"));
        }
        return switch (cluster.settings().getPolicy()) {
            case PAPER -> new PaperPolicy(cluster);
            case NONE -> new NonePolicy("the policy is none, which moves nothing");
            case ADAPTIVE, UNKNOWN -> new AdaptivePolicy(cluster);
        };
    }

    /** The round's policy, which may keep sums for as long as the round lasts. */
    static Policy of(Draft draft) {
        return draft.shared(Policy.class, round -> of(round.cluster()));
    }

    /** Whether the policy that these settings name is {@link Optimising}, without the cost of building it. */
    static boolean optimises(Settings settings) {
        return settings.getCustomPolicy() == null ? settings.getPolicy() != PolicyName.NONE : !isMissing(settings);
    }

    /** Whether these settings name a plug-in that this leader lacks. */
    static boolean isMissing(Settings settings) {
        return settings.getCustomPolicy() != null
                && Policies.plugin(settings.getCustomPolicy()).isEmpty();
    }

    /** What the policy that these settings name takes an application's demand for, before its first sample. */
    static UnmeasuredDemand unmeasuredDemand(Settings settings) {
        return settings.getPolicy() == PolicyName.ADAPTIVE && settings.getCustomPolicy() == null
                ? UnmeasuredDemand.TYPICAL_SHARE
                : UnmeasuredDemand.FULL_SIZE;
    }

    /** Its judgements on relief and consolidation. Empty if it moves only what an operator's rules demand. */
    default Optional<Optimising> optimising() {
        return this instanceof Optimising optimising ? Optional.of(optimising) : Optional.empty();
    }

    /** Whether it counts servers' warnings and requests. Otherwise a request to scale only prompts a look at the server. */
    default boolean countsAlerts() {
        return false;
    }

    /** Learns from the overload that was seen over the time since the last plan. */
    default void adapt(ClusterStatistics.OverloadSample overload, double elapsedSeconds) {}

    /** Why it leaves a server as it is, where that is the policy's own choice. For display. */
    default Optional<String> explainInaction(Server server) {
        return Optional.empty();
    }

    /** The daily budgets, where the settings give none. */
    default int usualMovesPerDay() {
        return Integer.MAX_VALUE;
    }

    default int usualPowerCyclesPerDay() {
        return Integer.MAX_VALUE;
    }

    /** The demand that it expects of a load, without headroom. For display. Null if a plug-in fails to say. */
    @Nullable
    Double forecastMhz(Load load);

    /** Where to look for room for a new application, or for one that has to leave its server. */
    List<PlacementTier> placementTiers();

    /** Whether a server of this capacity would carry a load with the headroom that the policy wants. */
    boolean fitsWithHeadroom(Server server, Load load, double capacityMhz);

    /** A server that needs relief, and the numbers behind that. Urgent overload that cannot be helped is escalated. */
    record Overload(String cause, boolean urgent) {}

    /** A policy that also moves applications of its own accord, and puts servers to sleep. */
    sealed interface Optimising extends Policy permits AdaptivePolicy, PaperPolicy, PluginPolicy {
        /** The overload that is left once the draft's steps and the pending actions are done. */
        Optional<Overload> overload(Draft draft, Server server);

        /** Whether a server could carry a load without being relieved of it. That takes less than the headroom for a placement. */
        boolean fitsWithoutRelief(Server server, Load load);

        /** The groups of an overloaded server, in the order in which they should go. */
        List<MoveGroup> shedOrder(Draft draft, Server server);

        /** Where to look for room for what an overloaded server sheds. */
        List<PlacementTier> reliefTiers(Draft draft, Server source, Overload overload);

        /** Where relief may make room by other moves instead of waking a server. */
        default List<PlacementTier> tiersSparingWake() {
            return List.of();
        }

        /** Why a server should not be emptied, if it should not. */
        Optional<String> reasonToKeep(Server server);

        /** The part of a server's capacity that what it holds and awaits takes up, headroom included. */
        double neededMhz(Server server);

        /** How well a server is used. */
        double workPerWatt(Server server);

        /** The lowest is emptied first. */
        default double evacuationRank(Server server) {
            return workPerWatt(server);
        }

        /** Why a server should stay on although the others, of this capacity, have room now. */
        default Optional<String> reasonAgainstSleep(Server server, double remainingMhz) {
            return Optional.empty();
        }

        /** Whether it replaces several servers by one. */
        default boolean replacesSeveralServers() {
            return false;
        }

        /** Where to look for room for the applications of a server that is being emptied. */
        List<PlacementTier> consolidationTiers();

        /** Whether a server that is in use may be given what this one holds. */
        default boolean mayGatherOn(Server target, Server source) {
            return true;
        }

        /** Where to look for one unused server that would do all of a source's work better. */
        List<PlacementTier> replacementTiers(Server source);

        /** Why an evacuation that is possible is not worth its moves, if it is not. */
        Optional<String> reasonAgainstEvacuation(Server source, Gain gain);

        /** Moves between servers in use that would make room for later evacuations, best first. */
        List<PoolingMoves> poolingMoves(Draft draft, List<Server> servers);

        /** Moves that would part applications which burst together, best first. */
        default List<SeparatingMove> separatingMoves(List<Server> servers) {
            return List.of();
        }

        /** Whether the server has had its chance to be emptied, so that it may slow down instead. */
        boolean maySlowDown(Server server);
    }
}
