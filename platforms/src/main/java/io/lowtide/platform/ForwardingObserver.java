package io.lowtide.platform;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** An observer that adds to another. Whatever it does not override is passed on, so that no doubt or duty is lost. */
public abstract class ForwardingObserver implements ClusterObserver {
    private final ClusterObserver inner;

    protected ForwardingObserver(ClusterObserver inner) {
        this.inner = inner;
    }

    /** Adds to the result of each reading and each inspection. */
    protected abstract List<HostReading> amend(List<HostReading> hosts);

    @Override
    public final List<HostReading> read() {
        return amend(inner.read());
    }

    @Override
    public final List<HostReading> readThoroughly() {
        return amend(inner.readThoroughly());
    }

    @Override
    public final List<HostReading> inspect(Set<String> serverIds) {
        return amend(inner.inspect(serverIds));
    }

    @Override
    public Map<String, HostRules> rules() {
        return inner.rules();
    }

    @Override
    public final KnownServers knownServers() {
        return inner.knownServers();
    }

    @Override
    public final Map<String, MachineIdentity> identities() {
        return inner.identities();
    }

    @Override
    public final Map<String, String> definitions(String serverId) {
        return inner.definitions(serverId);
    }

    @Override
    public final Optional<String> ownRecovery() {
        return inner.ownRecovery();
    }

    @Override
    public final Duration lag() {
        return inner.lag();
    }

    @Override
    public final Duration longestOverlap() {
        return inner.longestOverlap();
    }

    @Override
    public final Optional<String> objectionToShutdown(String serverId, Set<String> shuttingDown) {
        return inner.objectionToShutdown(serverId, shuttingDown);
    }

    @Override
    public final Optional<String> unlistedGuest(String serverId) {
        return inner.unlistedGuest(serverId);
    }

    @Override
    public final Set<String> missingForQuorum() {
        return inner.missingForQuorum();
    }

    @Override
    public final Optional<Scheduler> scheduler() {
        return inner.scheduler();
    }

    @Override
    public final Optional<String> bmcAddress(String serverId) {
        return inner.bmcAddress(serverId);
    }

    @Override
    public final void close() {
        inner.close();
    }
}
