package io.lowtide.leader.state;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.state.ClusterState;
import io.lowtide.avro.state.ReferralState;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** A cluster's place in its federation: its counters, and the admission requests that it has passed on. */
public final class Membership {
    private static final int USUAL_OFFER_SECONDS = 900;

    private final Cluster cluster;
    private final ClusterState stored;

    /** By application. */
    private final Map<String, ReferralState> referrals = new TreeMap<>();

    Membership(Cluster cluster, ClusterState stored) {
        this.cluster = cluster;
        this.stored = stored;
    }

    /** Null for a cluster that is in none. */
    public @Nullable String federationId() {
        return cluster.settings().getFederation();
    }

    /** τ^l. */
    public long offerIntervalMs() {
        return 1000L * requireNonNullElse(cluster.settings().getOfferIntervalSeconds(), USUAL_OFFER_SECONDS);
    }

    public boolean offerDue() {
        Long offeredMs = stored.getOfferedMs();
        return federationId() != null
                && cluster.clock().running()
                && (offeredMs == null || Math.abs(cluster.nowMs() - offeredMs) >= offerIntervalMs());
    }

    public void recordOffer() {
        stored.setOfferedMs(cluster.nowMs());
        cluster.markChanged();
    }

    public long eventsSent() {
        return stored.getFederationEvents();
    }

    public void countEvent() {
        stored.setFederationEvents(eventsSent() + 1);
        cluster.markChanged();
    }

    /** An id for the handover whose first step is the next event that is sent. */
    public String nextHandoverId() {
        return cluster.id() + "-h" + (eventsSent() + 1);
    }

    public @Nullable ReferralState referral(String appId) {
        return referrals.get(appId);
    }

    /** A copy. */
    public List<ReferralState> referrals() {
        return List.copyOf(referrals.values());
    }

    public void putReferral(ReferralState referral) {
        String appId = referral.getHandover().getApp().getAppId();
        referrals.put(appId, referral);
        cluster.changes().put(Storage.REFERRAL + appId, referral);
    }

    public void removeReferral(String appId) {
        referrals.remove(appId);
        cluster.changes().put(Storage.REFERRAL + appId, null);
    }
}
