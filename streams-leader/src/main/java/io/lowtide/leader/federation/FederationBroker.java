package io.lowtide.leader.federation;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.Bid;
import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.FederationEvent;
import io.lowtide.avro.Handover;
import io.lowtide.avro.HandoverStep;
import io.lowtide.avro.Objective;
import io.lowtide.avro.Offer;
import io.lowtide.avro.PortableApp;
import io.lowtide.avro.ReasonCode;
import io.lowtide.avro.Room;
import io.lowtide.avro.Round;
import io.lowtide.avro.Tick;
import io.lowtide.event.Commands;
import io.lowtide.event.Defaults;
import io.lowtide.event.Limits;
import io.lowtide.model.Units;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.BiConsumer;
import java.util.function.BiPredicate;

/**
 * Matches the clusters of one federation. Its messages are a function of the events alone. For one thread.
 *
 * <p>It stores only each cluster's latest offer. Every step of a handover carries all that the next needs, so the
 * broker can lose none halfway.
 */
public final class FederationBroker {
    /** Fewer watts are a gain until the load next changes. */
    private static final double WATTS_SAVED_HOURS = 4;

    /** A better rate is a gain for as long as the applications stay, which is at least this. */
    private static final double RATE_SAVED_HOURS = Limits.HANDOVER_PAYBACK_MS / 3.6e6;

    /** Offers are estimates, so only a clear gain counts. Otherwise two clusters could take turns. */
    private static final double LEAST_GAIN = 0.15;

    private static final int MOST_ROOMS = 64;

    /** By cluster. */
    private final Map<String, FederationEvent> offers = new TreeMap<>();

    private final Set<String> unsaved = new TreeSet<>();
    private final List<ClusterEvent> outbox = new ArrayList<>();

    /** A cluster that has room for some applications, and what they would add there by the objective, in an hour. */
    private record Match(String clusterId, Capacity left, Capacity.Taken taken, double cost) {}

    /** Takes an entry that {@link #save} handed over. */
    public void restore(FederationEvent offer) {
        offers.put(offer.getClusterId(), offer);
    }

    /** Hands over each offer that has changed since the last call, by cluster. */
    public void save(BiConsumer<String, FederationEvent> store) {
        unsaved.forEach(clusterId -> store.accept(clusterId, requireNonNull(offers.get(clusterId))));
        unsaved.clear();
    }

    /** Takes an event that has been checked, and returns those for the clusters' logs. */
    public List<ClusterEvent> handle(FederationEvent event) {
        if (event.getBody() instanceof Offer offer) {
            handleOffer(event, offer);
        } else if (event.getBody() instanceof Handover step) {
            handleStep(step, event.getTimeMs());
        }
        List<ClusterEvent> sent = List.copyOf(outbox);
        outbox.clear();
        return sent;
    }

    /**
     * Handles a replay's events since its last round, and then ticks its clusters. Their order is made independent of
     * which leader happened to write first.
     */
    public List<ClusterEvent> handleRound(List<FederationEvent> held, Round round, long timeMs) {
        List<ClusterEvent> sent = new ArrayList<>();
        held.stream()
                .sorted(Comparator.comparing(FederationEvent::getClusterId))
                .forEach(event -> sent.addAll(handle(event)));
        round.getClusterIds().forEach(clusterId -> sent.add(new ClusterEvent(clusterId, timeMs, new Tick(false))));
        return sent;
    }

    private void handleStep(Handover step, long nowMs) {
        switch (step.getStep()) {
            case REQUEST -> {
                if (step.getTargetClusterId() == null) {
                    findTarget(step, nowMs);
                } else {
                    send(step, HandoverStep.RESERVE, nowMs);
                }
            }
            case DECLINED -> {
                if (step.getReason() == ReasonCode.ADMISSION || step.getReason() == ReasonCode.RELIEF) {
                    findTarget(step, nowMs);
                } else {
                    send(step, HandoverStep.DECLINED, nowMs);
                }
            }
            default -> send(step, step.getStep(), nowMs);
        }
    }

    private void findTarget(Handover step, long nowMs) {
        Handover next = Defaults.copy(step);
        FederationEvent own = offers.get(step.getSourceClusterId());
        Objective objective = own == null ? Objective.ENERGY : ((Offer) own.getBody()).getObjective();
        Optional<Match> match = cheapest(
                List.of(step.getApp()),
                1,
                objective,
                nowMs,
                (clusterId, offer) -> !clusterId.equals(step.getSourceClusterId())
                        && !step.getDeclinedBy().contains(clusterId));
        match.ifPresent(this::promise);
        next.setTargetClusterId(match.map(Match::clusterId).orElse(null));
        if (match.isEmpty() && step.getStep() == HandoverStep.REQUEST) {
            next.setDetail("no other cluster offers room for it");
        }
        send(next, match.isPresent() ? HandoverStep.RESERVE : HandoverStep.DECLINED, nowMs);
    }

    private void handleOffer(FederationEvent event, Offer offer) {
        String source = event.getClusterId();
        long nowMs = event.getTimeMs();
        FederationEvent earlier = offers.get(source);
        // An earlier time from long ago means that the cluster's clock was set back.
        if (earlier != null && nowMs <= earlier.getTimeMs() && offer.getExpiresMs() > earlier.getTimeMs()) {
            return;
        }
        Offer kept = new Offer(
                offer.getExpiresMs(),
                offer.getObjective(),
                offer.getPricePerKwh(),
                offer.getCo2GramsPerKwh(),
                offer.getCpuMhz(),
                offer.getRooms(),
                List.of(),
                List.of());
        offers.put(source, new FederationEvent(event.getFederationId(), source, nowMs, kept));
        unsaved.add(source);
        offer.getVisitors().forEach(app -> sendHome(source, offer, app, nowMs));
        for (Bid bid : offer.getBids()) {
            if (acceptBid(source, offer, bid, nowMs)) {
                // It is about to empty a server, so its offer of room no longer holds.
                kept.setRooms(List.of());
                return;
            }
        }
    }

    /** Not if the objective would only send it away again. */
    private void sendHome(String source, Offer here, PortableApp app, long nowMs) {
        Objective objective = here.getObjective();
        cheapest(
                        List.of(app),
                        1,
                        objective,
                        nowMs,
                        (clusterId, home) -> clusterId.equals(app.getHomeClusterId())
                                && (1 - LEAST_GAIN) * rate(home, objective) <= rate(here, objective))
                .ifPresent(match -> invite(
                        source, List.of(app), match, ReasonCode.RETURN_HOME, "its home has room again", here, nowMs));
    }

    /**
     * Nothing goes to a cluster with a worse rate. Its free room looks cheap, but once that is taken, its next burst wakes
     * a server there, and it is further from putting one to sleep. Only a cluster's last server stays on anyway.
     */
    private boolean acceptBid(String source, Offer here, Bid bid, long nowMs) {
        Objective objective = here.getObjective();
        double rate = rate(here, objective);

        Optional<Match> match = cheapest(
                        bid.getApps(),
                        usedShare(bid),
                        objective,
                        nowMs,
                        (clusterId, other) -> !clusterId.equals(source)
                                && other.getObjective() == objective
                                && (rate(other, objective) <= rate || hasOneServerInUse(other)))
                .filter(found -> pays(bid, rate, found.taken().watts(), rate(offerOf(found.clusterId()), objective)));
        match.ifPresent(found -> invite(
                source,
                bid.getApps(),
                found,
                ReasonCode.OBJECTIVE,
                "moving " + Units.count(bid.getApps().size(), "application") + " saves "
                        + describe(bid.getSavedWatts(), here, objective) + " here, and adds "
                        + describe(found.taken().watts(), offerOf(found.clusterId()), objective) + " there",
                here,
                nowMs));
        return match.isPresent();
    }

    private static boolean pays(Bid bid, double rate, double addedWatts, double otherRate) {
        double savedWatts = bid.getSavedWatts();
        // Unless a server sleeps, a difference in watts is only that of two rough slopes.
        double added = Boolean.TRUE.equals(bid.getStaysOn()) ? Math.max(addedWatts, savedWatts) : addedWatts;
        double byWatts = (savedWatts - added) * rate;
        double byRate = added * (rate - otherRate);
        // A worse rate is weighed over the same hours as the watts that it saves, or no free room there would ever be
        // used.
        double rateHours = byRate > 0 ? RATE_SAVED_HOURS : WATTS_SAVED_HOURS;
        return byWatts + byRate > LEAST_GAIN * Math.abs(savedWatts * rate)
                && byWatts * WATTS_SAVED_HOURS + byRate * rateHours > bid.getCostWh() * Math.abs(rate);
    }

    /** The saving is of their expected demand, so what they add elsewhere must be of that too. */
    private static double usedShare(Bid bid) {
        double keptMhz =
                bid.getApps().stream().mapToDouble(PortableApp::getDemandMhz).sum();
        return bid.getMeanMhz() == null || keptMhz == 0 ? 1 : Math.min(1, bid.getMeanMhz() / keptMhz);
    }

    private static boolean hasOneServerInUse(Offer offer) {
        return offer.getRooms().stream()
                        .filter(room -> room.getWakeWatts() == 0)
                        .mapToInt(Room::getServers)
                        .sum()
                == 1;
    }

    private void invite(
            String source,
            List<PortableApp> apps,
            Match match,
            ReasonCode reason,
            String cause,
            Offer here,
            long nowMs) {
        promise(match);
        for (PortableApp app : apps) {
            Handover invitation = Defaults.of(Handover.class);
            // The cluster gives the handover an id of its own if it takes the invitation up.
            invitation.setId(source);
            invitation.setReason(reason);
            invitation.setSourceClusterId(source);
            invitation.setTargetClusterId(match.clusterId());
            invitation.setApp(app);
            invitation.setExpiresMs(here.getExpiresMs());
            invitation.setMayWake(match.taken().wakes());
            invitation.setDetail(cause);
            send(invitation, HandoverStep.INVITE, nowMs);
        }
    }

    private Optional<Match> cheapest(
            List<PortableApp> apps,
            double usedShare,
            Objective objective,
            long nowMs,
            BiPredicate<String, Offer> eligible) {
        Match best = null;
        for (String clusterId : offers.keySet()) {
            Offer offer = offerOf(clusterId);
            if (nowMs >= offer.getExpiresMs() || !eligible.test(clusterId, offer)) {
                continue;
            }
            Capacity capacity = new Capacity(offer);
            Capacity.Taken taken = capacity.take(apps, usedShare).orElse(null);
            if (taken != null && (best == null || taken.watts() * rate(offer, objective) < best.cost())) {
                best = new Match(clusterId, capacity, taken, taken.watts() * rate(offer, objective));
            }
        }
        return Optional.ofNullable(best);
    }

    private void promise(Match match) {
        match.left().writeTo(offerOf(match.clusterId()), MOST_ROOMS);
        unsaved.add(match.clusterId());
    }

    private Offer offerOf(String clusterId) {
        return (Offer) requireNonNull(offers.get(clusterId)).getBody();
    }

    /** What a unit of energy counts for in a cluster. */
    private static double rate(Offer offer, Objective objective) {
        return switch (objective) {
            case COST -> offer.getPricePerKwh();
            case CARBON -> offer.getCo2GramsPerKwh();
            case ENERGY, UNKNOWN -> 1;
        };
    }

    private static String describe(double watts, Offer offer, Objective objective) {
        return Units.watts(watts)
                + switch (objective) {
                    case COST -> String.format(Locale.ROOT, " at %.3f a kWh", offer.getPricePerKwh());
                    case CARBON -> " at " + Math.round(offer.getCo2GramsPerKwh()) + " g of CO2 a kWh";
                    case ENERGY, UNKNOWN -> "";
                };
    }

    private void send(Handover handover, HandoverStep step, long nowMs) {
        Handover next = Defaults.copy(handover);
        next.setStep(step);
        boolean toTarget = step == HandoverStep.RESERVE || step == HandoverStep.COMMIT || step == HandoverStep.ABORT;

        outbox.add(new ClusterEvent(
                toTarget ? requireNonNull(next.getTargetClusterId()) : next.getSourceClusterId(),
                nowMs,
                Commands.handover(next)));
    }
}
