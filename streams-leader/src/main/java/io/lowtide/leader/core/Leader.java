package io.lowtide.leader.core;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.ActionOutcome;
import io.lowtide.avro.AdmissionRequest;
import io.lowtide.avro.AppDemand;
import io.lowtide.avro.ApplicationStopped;
import io.lowtide.avro.ClassChanges;
import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.ClusterStatus;
import io.lowtide.avro.DailyTotals;
import io.lowtide.avro.Decision;
import io.lowtide.avro.FederationEvent;
import io.lowtide.avro.Handover;
import io.lowtide.avro.HistoryEntry;
import io.lowtide.avro.ImperativeRequest;
import io.lowtide.avro.LoadReport;
import io.lowtide.avro.LoadWarning;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.avro.ReasonCode;
import io.lowtide.avro.ServerProfile;
import io.lowtide.avro.ServerStatusPage;
import io.lowtide.avro.Tick;
import io.lowtide.event.EventCheck;
import io.lowtide.event.InvalidEventException;
import io.lowtide.leader.action.ActionLifecycle;
import io.lowtide.leader.action.Admission;
import io.lowtide.leader.action.Dispatcher;
import io.lowtide.leader.action.ExceptionBarrier;
import io.lowtide.leader.action.Outbox;
import io.lowtide.leader.action.Referrals;
import io.lowtide.leader.condition.WaitingConditions;
import io.lowtide.leader.handover.IncomingHandovers;
import io.lowtide.leader.handover.OutgoingHandovers;
import io.lowtide.leader.maintenance.MaintenanceCommands;
import io.lowtide.leader.planner.Planner;
import io.lowtide.leader.policy.Policy;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Classifier;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import io.lowtide.leader.state.Storage;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.BiConsumer;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/**
 * Leads one cluster. Its decisions are a function of the events alone.
 *
 * <p>All that it knows is in the entries that {@link #save} hands over. For one thread.
 */
public final class Leader {
    private final Cluster cluster;
    private final Outbox outbox;
    private final ExceptionBarrier barrier;
    private final Admission admission;
    private final ActionLifecycle lifecycle;
    private final Dispatcher dispatcher;
    private final ReportHandler reports;
    private final LoadAlerts alerts;
    private final TickHandler ticks;
    private final OperatorOrders orders;
    private final OutgoingHandovers outgoing;
    private final IncomingHandovers incoming;
    private final Referrals referrals;

    /**
     * What one event gave. A tick has a status, and one that planned also has server pages, class changes and demand.
     *
     * @param errors exceptions that cut a part of the work short. They have been escalated, and are here for the log
     */
    public record Result(
            List<Decision> decisions,
            List<FederationEvent> federationEvents,
            @Nullable ClusterStatus status,
            boolean planned,
            List<RuntimeException> errors,
            List<HistoryEntry> history,
            @Nullable DailyTotals endedDay) {}

    public Leader(String clusterId) {
        this(new Cluster(clusterId, Policy::unmeasuredDemand));
    }

    private Leader(Cluster cluster) {
        this.cluster = cluster;
        outbox = new Outbox(cluster);
        barrier = new ExceptionBarrier(cluster, outbox);
        admission = new Admission(cluster, outbox);
        lifecycle = new ActionLifecycle(cluster, outbox, admission);
        dispatcher = new Dispatcher(cluster, outbox, lifecycle, barrier);
        Planner planner = new Planner(cluster, outbox, dispatcher, barrier);
        ServerDoubts doubts = new ServerDoubts(lifecycle);

        reports = new ReportHandler(cluster, lifecycle, outbox.escalations());
        alerts = new LoadAlerts(cluster, planner);
        ticks = new TickHandler(cluster, planner, lifecycle, doubts, barrier, outbox);
        referrals = new Referrals(cluster, outbox);
        orders = new OperatorOrders(cluster, outbox, lifecycle, doubts, new MaintenanceCommands(cluster, outbox));
        outgoing = new OutgoingHandovers(cluster, outbox, lifecycle, dispatcher);
        incoming = new IncomingHandovers(cluster, outbox, admission, dispatcher);
    }

    public static Leader restore(String clusterId, Map<String, SpecificRecord> entries) {
        return new Leader(Storage.restore(clusterId, Policy::unmeasuredDemand, entries));
    }

    /**
     * An event whose demand has been kept, for the stages that follow.
     *
     * @param sampled the applications that it brought a new sample of, which are all on one server
     * @param endedActions it is a report that showed the end of an action, for which others may have waited
     */
    public record Observed(ClusterEvent event, List<App> sampled, boolean endedActions) {}

    /** Takes an event through the three stages. Throws {@link InvalidEventException}, with nothing changed, if it cannot be used. */
    public Result handle(ClusterEvent event) {
        Observed observed = keepDemand(event);
        classify(observed);
        return decide(observed);
    }

    /** The first stage: checks an event, and adds a report's samples to its applications' windows (c^w) and histories. */
    public Observed keepDemand(ClusterEvent event) {
        cluster.revisions().beginEvent();
        boolean onlySamples = event.getBody() instanceof LoadReport report && reports.hasOnlySamples(report);
        EventCheck.check(event, onlySamples);
        int pending = cluster.pending().size();
        List<App> sampled = event.getBody() instanceof LoadReport report
                ? reports.handleReport(known(report.getServerId()), report, onlySamples, event.getTimeMs())
                : List.of();
        return new Observed(event, sampled, cluster.pending().size() < pending);
    }

    /** The second stage: puts each application that has a new sample in its class, from RI to RD. */
    public void classify(Observed observed) {
        if (!observed.sampled().isEmpty()) {
            Classifier.classify(cluster, observed.sampled(), cluster.clock().plans());
            Optional.ofNullable(observed.sampled().get(0).host())
                    .ifPresent(server -> server.load().sumUp());
        }
    }

    /** The third stage: plans, answers requests and commands, and issues the decisions that are ready. */
    public Result decide(Observed observed) {
        ClusterEvent event = observed.event();
        Object body = event.getBody();
        boolean planned = false;
        boolean mayFreeActions = true;
        if (body instanceof LoadReport) {
            mayFreeActions = observed.endedActions();
        } else if (body instanceof LoadWarning warning) {
            mayFreeActions = alerts.handleWarning(known(warning.getServerId()), warning, event.getTimeMs());
        } else if (body instanceof ImperativeRequest request) {
            mayFreeActions = alerts.handleRequest(known(request.getServerId()), request, event.getTimeMs());
        } else if (body instanceof AdmissionRequest request) {
            reports.dropIfStopped(request.getAppId());
            dispatcher.issueIfReady(admission.request(request));
            noteIfByOperator(request, event.getTimeMs());
            mayFreeActions = false;
        } else if (body instanceof ActionOutcome outcome) {
            lifecycle.applyOutcome(outcome);
        } else if (body instanceof ApplicationStopped stopped) {
            referrals.withdraw(stopped.getAppId());
            reports.handleStop(stopped.getAppId());
        } else if (body instanceof ServerProfile profile) {
            reports.handleProfile(profile);
            mayFreeActions = false;
        } else if (body instanceof OperatorCommand command) {
            handleCommand(command, event.getTimeMs());
        } else if (body instanceof Tick tick && tick.getMetered() != null) {
            cluster.clock().countTick();
            cluster.totals().addMetered(requireNonNull(tick.getMetered()));
            mayFreeActions = false;
        } else {
            planned = ticks.handle((Tick) body, event.getTimeMs());
        }
        if (mayFreeActions) {
            dispatcher.issueAllReady();
        }
        cluster.internalErrors().takeDeferred().ifPresent(fault -> barrier.note("asking the policy", fault));
        DailyTotals endedDay =
                body instanceof Tick ? cluster.totals().endDayIfOver().orElse(null) : null;
        ClusterStatus status = body instanceof Tick ? StatusBuilder.status(cluster) : null;
        if (status != null && planned) {
            status.setDemandRecords(DemandRecords.count(cluster));
        }
        return result(status, planned, endedDay);
    }

    private Result result(@Nullable ClusterStatus status, boolean planned, @Nullable DailyTotals endedDay) {
        return new Result(
                outbox.drain(),
                outbox.drainFederationEvents(),
                status,
                planned,
                barrier.drain(),
                outbox.history().drain(),
                endedDay);
    }

    /** The kinds that are named here come from an agent or the federation, and get no entry in the history. */
    private void handleCommand(OperatorCommand command, long senderMs) {
        switch (command.getKind()) {
            case LEASE ->
                cluster.actingAgent()
                        .request(
                                requireNonNull(command.getAgentId()),
                                senderMs,
                                Boolean.TRUE.equals(command.getJustStarted()));
            case OUTAGE -> cluster.outage().explain(requireNonNull(command.getCause()));
            case WAITING ->
                WaitingConditions.follow(cluster, outbox.escalations(), requireNonNull(command.getWaiting()));
            case SET_RATES -> cluster.rates().set(requireNonNull(command.getRates()));
            case HANDOVER -> handleHandover(requireNonNull(command.getHandover()));
            default -> orders.obey(command, senderMs, this::known);
        }
    }

    private void handleHandover(Handover step) {
        switch (step.getStep()) {
            case INVITE -> outgoing.accept(step);
            case RESERVE -> incoming.reserve(step);
            case COMMIT -> incoming.commit(step);
            case ABORT -> incoming.abort(step);
            case COMMITTED -> referrals.handle(step);
            case RESERVED, DECLINED -> {
                if (step.getReason() == ReasonCode.ADMISSION) {
                    referrals.handle(step);
                } else {
                    outgoing.handleAnswer(step);
                }
            }
            case REQUEST, UNKNOWN ->
                throw new InvalidEventException("a REQUEST is for the broker, and not for a cluster");
        }
    }

    private void noteIfByOperator(AdmissionRequest request, long senderMs) {
        if (request.getOperator() != null) {
            outbox.history()
                    .addCommand("Asked to start " + request.getAppId() + ".", request.getOperator(), senderMs)
                    .setAppId(request.getAppId());
        }
    }

    /** The exceptions that were caught before another ended the event, which then has no result to carry them. */
    public List<RuntimeException> drainErrors() {
        return barrier.drain();
    }

    /** Makes it known that an event could not be handled. To be called on a leader restored to before that event. */
    public Result reportFailure(ClusterEvent event, RuntimeException exception) {
        if (event.getBody() instanceof Tick) {
            // The clock goes on, or a tick that always fails would hold every other event at one time.
            cluster.clock().tick(event.getTimeMs());
        }
        barrier.report("handling a " + event.getBody().getClass().getSimpleName(), exception);
        return result(null, false, null);
    }

    private Server known(@Nullable String serverId) {
        Server server = cluster.server(serverId);
        if (server == null) {
            throw new InvalidEventException("server '" + serverId + "' is unknown; send its ServerProfile first");
        }
        return server;
    }

    /** The leader's own string for an application's id, so that later comparisons with it are by reference. */
    public String ownAppId(String appId) {
        App app = cluster.apps().get(appId);
        return app == null ? appId : app.id();
    }

    /** The running and sleeping lists. To be called right after a tick that planned. */
    public List<ServerStatusPage> serverPages() {
        return ServerPages.of(cluster);
    }

    /** The classes that changed before the latest plan. To be called right after a tick that planned. */
    public List<ClassChanges> classChanges() {
        return StatusBuilder.classChanges(cluster);
    }

    /** Each application's demand, if the settings want it after this plan. To be called right after a tick that planned. */
    public List<AppDemand> demand() {
        return DemandRecords.of(cluster);
    }

    /** Hands over each entry that changed since the last call, or null for one that is gone. */
    public void save(BiConsumer<String, @Nullable SpecificRecord> store) {
        cluster.changes().drainTo(store);
    }

    /** Takes the place of {@link #save} where nothing is stored. */
    public void discardChanges() {
        cluster.changes().discard();
    }

    /** How often the cluster's clock should tick at the least, if it has servers or an agent that reaches none. */
    public OptionalLong intervalMs() {
        return cluster.servers().isEmpty() && cluster.outage().cause().isEmpty()
                ? OptionalLong.empty()
                : OptionalLong.of(cluster.window().intervalMs());
    }
}
