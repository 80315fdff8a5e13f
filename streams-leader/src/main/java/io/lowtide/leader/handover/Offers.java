package io.lowtide.leader.handover;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.Bid;
import io.lowtide.avro.Objective;
import io.lowtide.avro.Offer;
import io.lowtide.avro.PortableApp;
import io.lowtide.avro.Room;
import io.lowtide.event.Defaults;
import io.lowtide.event.Limits;
import io.lowtide.event.Spares;
import io.lowtide.leader.action.Admission;
import io.lowtide.leader.plan.Absence;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.MoveGroup;
import io.lowtide.leader.plan.Objection;
import io.lowtide.leader.plan.RuleCheck;
import io.lowtide.leader.plan.ServerTally;
import io.lowtide.leader.plan.Step;
import io.lowtide.leader.policy.Costs;
import io.lowtide.leader.policy.Policy;
import io.lowtide.leader.rule.Rules;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.ApprovalNeed;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Load;
import io.lowtide.leader.state.Resource;
import io.lowtide.leader.state.Resources;
import io.lowtide.leader.state.Server;
import io.lowtide.leader.state.cluster.ClusterRates;
import io.lowtide.model.Saturation;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Works out what a cluster could take from its federation, and what it would let go. */
public final class Offers {
    private static final int MOST_ROOMS = 48;
    private static final int MOST_BIDS = 3;
    private static final int MOST_BID_APPS = 400;
    private static final int MOST_VISITORS = 16;

    /** Two offers may be lost before a cluster is taken to be cut off. */
    private static final int INTERVALS_VALID = 3;

    private final Cluster cluster;
    private final Policy policy;
    private final Draft draft;
    private final RuleCheck rules;

    private Offers(Cluster cluster) {
        this.cluster = cluster;
        draft = Rules.draft(cluster);
        rules = draft.rules();
        policy = Policy.of(draft);
    }

    public static Offer of(Cluster cluster) {
        Offers offers = new Offers(cluster);
        ClusterRates.Values rates = cluster.rates().expected();
        // A handover cannot wait for an operator, so none is made only for a gain where all must be approved.
        boolean savesByMoves = offers.policy.optimising().isPresent()
                && !ApprovalNeed.UNDER_ALL.waits(cluster.settings())
                && !cluster.paused();
        return new Offer(
                cluster.nowMs() + INTERVALS_VALID * cluster.membership().offerIntervalMs(),
                requireNonNullElse(cluster.settings().getObjective(), Objective.ENERGY),
                rates.pricePerKwh(),
                rates.co2GramsPerKwh(),
                Admission.admissibleMhz(cluster),
                cluster.paused() ? List.of() : offers.rooms(),
                savesByMoves ? offers.bids() : List.of(),
                savesByMoves ? offers.visitors() : List.of());
    }

    /** Servers with equal room share an entry. The roomiest are left out, as many as N+k asks for. */
    private List<Room> rooms() {
        List<Server> usable = cluster.servers().stream()
                .filter(server -> rules.mayReceive(server)
                        && !server.spec().adviceOnly()
                        && (server.reporting() || rules.mayWake(server)))
                .toList();
        Map<Room, Integer> counts = new LinkedHashMap<>();
        usable.stream()
                .map(this::room)
                .filter(room -> room.getCpuMhz() > 0 && room.getMemoryMib() > 0)
                .sorted(Comparator.comparingDouble(room -> -room.getCpuMhz()))
                .skip(Spares.of(cluster.settings()).k())
                .forEach(room -> counts.merge(room, 1, Integer::sum));
        return counts.entrySet().stream()
                .limit(MOST_ROOMS)
                .map(entry -> {
                    Room rooms = Defaults.copy(entry.getKey());
                    rooms.setServers(entry.getValue());
                    return rooms;
                })
                .toList();
    }

    private Room room(Server server) {
        Load held = server.load().reserved();
        Resources free = server.load().occupancy().free();
        double capacityMhz = server.spec().capacityMhz();
        double neededMhz = policy.optimising()
                .map(optimising -> optimising.neededMhz(server))
                .orElse(held.nowMhz());
        double freeMhz = Saturation.SAFE_SHARE * capacityMhz - Math.max(neededMhz, held.laterMhz());
        double watts = server.spec().watts(held.meanMhz());
        return new Room(
                1,
                freeMhz,
                Math.min(
                        free.get(Resource.PROMISED_MEMORY),
                        free.get(Resource.USED_MEMORY)
                                * Math.max(1, cluster.settings().getMemoryOvercommitRatio())),
                server.spec().fullCapacityMhz(),
                Math.max(0, server.spec().watts(held.meanMhz() + freeMhz) - watts) / Math.max(1, freeMhz),
                server.vacant() && server.neededOn().isEmpty() && !(server.reporting() && needed(server))
                        ? Math.max(0, watts - server.spec().profile().getSleepWatts())
                        : 0,
                server.spec().labels(),
                server.apps().stream()
                        .flatMap(app -> app.rules().antiAffinityGroups().stream())
                        .distinct()
                        .limit(Limits.LABELS_PER_SERVER)
                        .toList());
    }

    private boolean needed(Server server) {
        return rules.againstAbsence(server, ServerTally.planned(draft), Absence.Kind.GOES_OFF)
                .filter(objection -> objection.kind() == Objection.Kind.NEED)
                .isPresent();
    }

    /** The servers whose portable applications save most for what their moves cost. */
    private List<Bid> bids() {

        List<Bid> ranked = cluster.servers().stream()
                .filter(server -> server.apps().stream().anyMatch(this::mayLeaveUnforced)
                        && rules.againstSleep(server).isEmpty()
                        // A server that would soon be needed again saves nothing by being emptied.
                        && policy.optimising()
                                .orElseThrow()
                                .reasonAgainstSleep(
                                        server,
                                        ServerTally.planned(draft)
                                                        .without(server)
                                                        .capacityMhz()
                                                + server.load().reserved().meanMhz())
                                .isEmpty())
                .map(this::bid)
                .filter(bid -> bid.getApps().size() <= MOST_BID_APPS
                        && rules.againstCost(bid.getApps().size(), 1).isEmpty())
                .sorted(Comparator.comparingDouble(bid -> -bid.getSavedWatts() / Math.max(1, bid.getCostWh())))
                .limit(MOST_BIDS)
                .toList();
        List<Bid> bids = new ArrayList<>();
        int apps = 0;
        for (Bid bid : ranked) {
            apps += bid.getApps().size();
            if (apps <= MOST_BID_APPS) {
                bids.add(bid);
            }
        }
        return bids;
    }

    private Bid bid(Server server) {
        Costs costs = new Costs(cluster.settings());
        List<App> leaving =
                server.apps().stream().filter(this::mayLeaveUnforced).toList();
        boolean sleeps = leaving.size() == server.apps().size()
                && server.spec().switchable()
                && !needed(server)
                && rules.againstResult(List.of(new Step.Sleep(server.id()))).isEmpty();
        double meanMhz = server.load().reserved().meanMhz();
        double wattsAfter = sleeps
                ? server.spec().profile().getSleepWatts()
                : server.spec().watts(meanMhz - MoveGroup.of(leaving).load().meanMhz());
        double joules = leaving.stream().mapToDouble(costs::handoverJoules).sum()
                + (sleeps ? costs.powerCycleJoules(server) : 0);
        return new Bid(
                leaving.stream().map(app -> app.portability().summary()).toList(),
                server.spec().watts(meanMhz) - wattsAfter,
                joules / 3600,
                Math.max(0, MoveGroup.of(leaving).load().meanMhz()),
                !sleeps);
    }

    private List<PortableApp> visitors() {
        List<PortableApp> visitors = cluster.servers().stream()
                .flatMap(server -> server.apps().stream())
                .filter(app -> app.portability().homeClusterId() != null && mayLeaveUnforced(app))
                .limit(MOST_VISITORS)
                .map(app -> app.portability().summary())
                .toList();
        return rules.againstCost(visitors.size(), 0).isEmpty() ? visitors : List.of();
    }

    /** One that came from another cluster stays for as long as its move may take to repay itself. */
    private boolean mayLeaveUnforced(App app) {
        return rules.mayHandOver(app) && !app.portability().arrivedWithin(Limits.HANDOVER_PAYBACK_MS);
    }
}
