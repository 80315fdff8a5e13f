package io.lowtide.leader.core;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.AppLoad;
import io.lowtide.avro.AppStatus;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.PowerState;
import io.lowtide.avro.Proposal;
import io.lowtide.avro.ProposalPhase;
import io.lowtide.avro.ProposalStep;
import io.lowtide.avro.ServerStatus;
import io.lowtide.avro.ServerStatusPage;
import io.lowtide.avro.state.ProposalState;
import io.lowtide.event.Defaults;
import io.lowtide.event.Require;
import io.lowtide.leader.condition.ServerConditions;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.policy.Policy;
import io.lowtide.leader.proposal.ProposalSteps;
import io.lowtide.leader.rule.Rules;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Resource;
import io.lowtide.leader.state.Server;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** The pages in which the leader shows each server, application and proposal after a plan, and says why. */
final class ServerPages {
    private static final int SERVERS_PER_PAGE = 500;
    private static final int EXPLANATION_CHARS = 800;
    private static final int MOST_APPS_NAMED = 50;
    private static final int MOST_IMMOVABLE_NAMED = 10;
    private static final int MOST_STOPPED_NAMED = 200;

    /** With this much text, at three bytes a character, and one more server, a page still fits in a record. */
    private static final int PAGE_CHARS = 100_000;

    /** The steps of all proposals, and likewise the explanations of one server's applications, are cut at this length. */
    private static final int MOST_DETAIL_CHARS = 40_000;

    private ServerPages() {}

    static List<ServerStatusPage> of(Cluster cluster) {
        record Listed(Server server, boolean asleep, double cpuMhz, double availableShare) {}
        List<Server> ordered = cluster.servers().stream()
                .map(server -> new Listed(
                        server,
                        server.power().is(PowerState.ASLEEP),
                        server.spec().hardware().cpuMhz(),
                        server.spec()
                                .hardware()
                                .boundaries()
                                .availableShare(server.load().reserved().nowMhz()
                                        / server.spec().capacityMhz())))
                .sorted(Comparator.comparing(Listed::asleep)
                        .thenComparingDouble(Listed::cpuMhz)
                        .thenComparingDouble(Listed::availableShare))
                .map(Listed::server)
                .toList();
        Draft draft = Rules.draft(cluster);
        Policy policy = Policy.of(draft);
        Map<String, ProposalStep> proposedMoves = new HashMap<>();
        cluster.proposals()
                .unstarted()
                .forEach(open -> ProposalSteps.shown(open.getSteps()).stream()
                        .filter(step -> step.getKind() == DecisionKind.MIGRATE)
                        .forEach(step -> proposedMoves.put(requireNonNull(step.getAppId()), step)));
        List<ServerStatusPage> pages = new ArrayList<>();
        int chars = 0;
        for (Server server : ordered) {
            if (pages.isEmpty()
                    || chars >= PAGE_CHARS
                    || pages.get(pages.size() - 1).getServers().size() == SERVERS_PER_PAGE) {
                chars = pages.isEmpty() ? PAGE_CHARS / 2 : 0;
                pages.add(new ServerStatusPage(
                        cluster.id(),
                        cluster.nowMs(),
                        pages.size(),
                        0,
                        new ArrayList<>(),
                        null,
                        new ArrayList<>(),
                        null));
            }
            ServerStatusPage page = pages.get(pages.size() - 1);
            ServerStatus status = describe(cluster, policy, server);
            page.getServers().add(status);
            chars += chars(status) + addApps(draft, server, proposedMoves, requireNonNull(page.getApps()));
        }
        pages.forEach(page -> page.setPages(pages.size()));
        if (!pages.isEmpty()) {
            pages.get(0).setPlan(PlanSummaries.of(cluster).orElse(null));
            pages.get(0).setProposals(proposals(cluster));
        }
        return pages;
    }

    private static List<Proposal> proposals(Cluster cluster) {
        List<Proposal> shown = new ArrayList<>();
        int chars = 0;
        for (ProposalState open : cluster.proposals().all()) {
            Proposal proposal = Defaults.copy(open.getProposal());
            List<ProposalStep> steps = new ArrayList<>();
            for (ProposalStep step : ProposalSteps.shown(open.getSteps())) {
                chars += step.getText().length();
                if (chars <= MOST_DETAIL_CHARS) {
                    steps.add(step);
                }
            }
            proposal.setSteps(steps);
            proposal.setStepsDone(
                    proposal.getPhase() == ProposalPhase.STARTED
                            ? ProposalSteps.countDone(cluster, open.getSteps())
                            : 0);
            shown.add(proposal);
        }
        return shown;
    }

    /** Returns the length of their text. */
    private static int addApps(
            Draft draft, Server server, Map<String, ProposalStep> proposedMoves, List<AppStatus> apps) {
        int chars = 0;
        for (App app : server.apps()) {
            AppStatus status =
                    AppStatuses.of(draft, server, app, proposedMoves.isEmpty() ? null : proposedMoves.get(app.id()));
            if (chars > MOST_DETAIL_CHARS) {
                status.setExplanation(null);
            }
            chars += AppStatuses.chars(status);
            apps.add(status);
        }
        return chars;
    }

    private static int chars(ServerStatus server) {
        int chars = server.getServerId().length()
                + server.getExplanation().length()
                + requireNonNullElse(server.getOrder(), "").length();
        for (String trouble : requireNonNull(server.getTroubles())) {
            chars += trouble.length();
        }
        for (String appId : requireNonNull(server.getAppIds())) {
            chars += appId.length();
        }
        for (String appId : requireNonNullElse(server.getStoppedAppIds(), List.<String>of())) {
            chars += appId.length();
        }
        for (Map.Entry<String, String> app :
                requireNonNull(server.getImmovableApps()).entrySet()) {
            chars += app.getKey().length() + app.getValue().length();
        }
        return chars;
    }

    private static ServerStatus describe(Cluster cluster, Policy policy, Server server) {
        double demand = server.load().demandMhz();
        String why = ServerExplanations.of(cluster, policy, server);
        List<String> appIds =
                new ArrayList<>(Math.min(MOST_APPS_NAMED, server.apps().size()));
        Map<String, String> immovable = new TreeMap<>();
        double residentMib = 0;
        for (App app : server.apps()) {
            residentMib += app.memoryMib();
            if (appIds.size() < MOST_APPS_NAMED) {
                appIds.add(app.id());
            }
            if (immovable.size() < MOST_IMMOVABLE_NAMED && app.mobility().mayBeImmovable()) {
                app.mobility()
                        .reasonImmovable()
                        .or(() -> app.moveFailures().reasonStuck())
                        .ifPresent(cause -> immovable.put(app.id(), Require.oneLine(cause)));
            }
        }
        List<AppLoad> stopped = server.reports().stoppedApps();
        double memoryLimitMib = server.spec().memoryLimitMib();
        return new ServerStatus(
                server.id(),
                server.power().state(),
                server.silent() && !server.power().down(),
                server.drained(),
                server.drainBlocked(),
                server.power().is(PowerState.AWAKE)
                        ? server.spec().region(demand).number()
                        : 0,
                demand,
                server.spec().capacityMhz(),
                server.load().occupancy().needs().get(Resource.PROMISED_MEMORY),
                server.power().off()
                        ? server.spec().profile().getSleepWatts()
                        : server.spec().watts(demand),
                server.apps().size(),
                why.length() > EXPLANATION_CHARS ? why.substring(0, EXPLANATION_CHARS - 1) + "…" : why,
                server.incoming().size(),
                server.knownEmpty(),
                server.reports().inDoubt() || ServerConditions.doubt(server).isPresent(),
                appIds,
                immovable,
                Double.isFinite(memoryLimitMib) ? Double.valueOf(memoryLimitMib) : null,
                server.meter().watts(),
                server.meter().learnedCurve(),
                server.power().phase(),
                server.hold().active(),
                List.copyOf(ServerConditions.troubles(server).values()),
                server.power().on() && server.memory().measured()
                        ? server.memory().usedMib()
                        : null,
                residentMib,
                server.evacuating(),
                server.spec().profile().getTrust(),
                server.spec().domain(),
                stopped.isEmpty()
                        ? null
                        : stopped.stream()
                                .limit(MOST_STOPPED_NAMED)
                                .map(AppLoad::getAppId)
                                .toList(),
                ServerOrders.inForce(cluster, server),
                ServerOrders.refused(cluster, server));
    }
}
