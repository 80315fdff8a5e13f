package io.lowtide.leader.plan;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.ReasonCode;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Load;
import io.lowtide.leader.state.Occupancy;
import io.lowtide.leader.state.Resources;
import io.lowtide.leader.state.Server;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The cluster as it would be after some steps, with the rules that judge further ones. The cluster itself is left as it is.
 *
 * <p>A round of planning has one draft. It shows queued plans through the cluster's pending actions, and holds the steps
 * of proposed ones itself. A goal builds each plan on a {@link #fork}. A draft must not outlive the handling of its event.
 */
public final class Draft {
    private final Cluster cluster;
    private final Stage stage;
    private final RuleIndex index;
    private final boolean givesWay;
    private final RuleCheck rules;
    private final @Nullable Draft parent;
    private final Draft round;
    private final List<Step> steps = new ArrayList<>();
    private final Map<Server, Occupancy> occupancies = new HashMap<>();

    /** Null for an application that leaves the cluster. */
    private final Map<App, @Nullable Server> destinations = new LinkedHashMap<>();

    /** By server, the applications that leave it to make room. What arrives there later waits for them. */
    private final Map<Server, List<String>> displaced = new HashMap<>();

    private final Set<Server> woken = new HashSet<>();
    /** Where it differs from the cluster, whether a server is being emptied. */
    private final Map<Server, Boolean> emptied = new HashMap<>();

    private final Set<Server> touched = new HashSet<>();
    private final List<Server> touches = new ArrayList<>();
    private final Map<Server, Objection> neededMoves;
    private final Map<Class<?>, Object> shared;

    public Draft(Cluster cluster, Stage stage, RuleIndex index) {
        this(cluster, stage, index, null, false);
    }

    private Draft(Cluster cluster, Stage stage, RuleIndex index, @Nullable Draft parent, boolean givesWay) {
        this.cluster = cluster;
        this.stage = stage;
        this.index = index;
        this.parent = parent;
        this.givesWay = givesWay;
        round = parent == null ? this : parent.round;
        neededMoves = parent == null ? new HashMap<>() : parent.neededMoves;
        shared = parent == null ? new HashMap<>() : parent.shared;
        rules = new RuleCheck(this, index);
    }

    /** A draft on top of this one, whose steps this one does not see. */
    public Draft fork() {
        return new Draft(cluster, stage, index, this, givesWay);
    }

    /** A fork in which preferences do not bind, for a guest that needs a place. */
    public Draft givingWay() {
        return new Draft(cluster, stage, index, this, true);
    }

    public boolean givesWay() {
        return givesWay;
    }

    public Cluster cluster() {
        return cluster;
    }

    public Stage stage() {
        return stage;
    }

    public RuleCheck rules() {
        return rules;
    }

    /** The round's one object of a type, which is made from the round's draft on first use. Rules keep their sums here. */
    public <T> T shared(Class<T> type, Function<Draft, T> create) {
        Object known = shared.get(type);
        if (known == null) {
            known = create.apply(round);
            shared.put(type, known);
        }
        return type.cast(known);
    }

    public Draft add(Step step) {
        Server server = step.server(cluster);
        steps.add(step);
        touch(server);
        if (step instanceof Step.Depart depart) {
            touch(requireNonNull(cluster.server(depart.sourceId())));
            destinations.put(depart.app(cluster), null);
        }
        if (step instanceof Step.Arrive arrive) {
            List<App> apps = List.of(arrive.app(cluster));
            destinations.put(apps.get(0), server);
            occupancies.put(server, occupancy(server).plus(apps, Resources.neededBy(apps)));
        } else if (step instanceof Step.Wake) {
            woken.add(server);
        } else if (step instanceof Step.Sleep) {
            emptied.put(server, true);
        }
        return this;
    }

    private void touch(Server server) {
        touched.add(server);
        touches.add(server);
    }

    /** Counts the room of applications that it moves as free. Later arrivals on their server then wait for those moves. */
    public void freeRoomOf(List<App> moved) {
        Server source = requireNonNull(moved.get(0).host());
        occupancies.put(source, occupancy(source).minus(moved));
        moved.forEach(app ->
                displaced.computeIfAbsent(source, unused -> new ArrayList<>()).add(app.id()));
    }

    public Step.Target target(Server server, double cpuLimitMhz) {
        return new Step.Target(server.id(), cpuLimitMhz, List.copyOf(displaced.getOrDefault(server, List.of())));
    }

    /** Its own steps, without those of the draft that it was forked from. */
    public List<Step> steps() {
        return Collections.unmodifiableList(steps);
    }

    /** The steps by which it differs from the round's draft. */
    public List<Step> stepsInForks() {
        return parent == null
                ? List.of()
                : Stream.concat(parent.stepsInForks().stream(), steps.stream()).toList();
    }

    public Plan toPlan(ReasonCode reason, String cause) {
        return new Plan(reason, steps, cause);
    }

    /** All that a server must have room for. An application that moves counts on both servers, unless its room was freed. */
    public Occupancy occupancy(Server server) {
        Occupancy drafted = occupancies.isEmpty() ? null : occupancies.get(server);
        return drafted != null ? drafted : parent == null ? server.load().occupancy() : parent.occupancy(server);
    }

    /** What a server will hold once all steps and pending actions are done. */
    public Occupancy plannedOccupancy(Server server) {
        Occupancy before = parent == null ? server.load().plannedOccupancy() : parent.plannedOccupancy(server);
        if (!touched.contains(server)) {
            return before;
        }
        List<App> arriving = destinations.keySet().stream()
                .filter(app -> destinations.get(app) == server)
                .toList();
        Occupancy staying = before.minus(destinations.keySet());
        return arriving.isEmpty() ? staying : staying.plus(arriving, Resources.neededBy(arriving));
    }

    public Load plannedLoad(Server server) {
        return touches(server) ? plannedOccupancy(server).load() : server.load().planned();
    }

    /** Where an application will be, or null if nowhere. */
    public @Nullable Server destination(App app) {
        return destinations.containsKey(app)
                ? destinations.get(app)
                : parent == null ? app.destination() : parent.destination(app);
    }

    /** Whether a step, or an action that is expected to succeed, concerns an application. */
    public boolean busy(App app) {
        return destinations.containsKey(app) || (parent == null ? app.hasLiveAction() : parent.busy(app));
    }

    /** Whether a step concerns a server or one of its applications. */
    public boolean touches(Server server) {
        return touched.contains(server) || (parent != null && parent.touches(server));
    }

    /** Whether a server is being emptied in order to sleep. */
    public boolean emptying(Server server) {
        Boolean drafted = emptied.isEmpty() ? null : emptied.get(server);
        return drafted != null ? drafted : parent == null ? server.evacuating() : parent.emptying(server);
    }

    /** Takes a server that is being emptied to stay in use. */
    public void callOffSleep(Server server) {
        emptied.put(server, false);
    }

    /** Whether a server can be counted on to stay in use, if it is awake. */
    public boolean dependable(Server server) {
        return server.inService() && !emptying(server);
    }

    public boolean willBeAwake(Server server) {
        return woken.contains(server) || (parent == null ? server.willBeAwake() : parent.willBeAwake(server));
    }

    /** The moves that are queued, under way or drafted. */
    public int moves() {
        return cluster.pending().moves() + draftedMoves();
    }

    /** Whether the queue has room for more moves that are made for this reason. */
    public boolean mayQueue(ReasonCode reason) {
        return cluster.pending().hasRoomFor(reason, draftedMoves());
    }

    private int draftedMoves() {
        return destinations.size() + (parent == null ? 0 : parent.draftedMoves());
    }

    /** Notes that something has to leave a server, and cannot in this round. */
    public void recordNeededMove(Server server, Objection obstacle) {
        neededMoves.put(server, obstacle);
    }

    public Optional<Objection> obstacleToNeededMove(Server server) {
        return neededMoves.isEmpty() ? Optional.empty() : Optional.ofNullable(neededMoves.get(server));
    }

    /** The servers of its own steps, in order and with repeats. */
    List<Server> touches() {
        return touches;
    }

    /** The servers on which it differs from the round's draft. */
    List<Server> touchedInForks() {
        return parent == null
                ? List.of()
                : Stream.concat(parent.touchedInForks().stream(), touches.stream())
                        .toList();
    }
}
