package io.lowtide.platform;

import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;

/** Keeps awake the server that Lowtide itself runs on, since nothing would be left to wake it. */
public final class OwnMachineObserver extends ForwardingObserver {
    public static final Duty RUNS_THE_AGENT =
            Duty.lasting("the agent runs on it", new Remedy("Run Lowtide on a small machine outside the cluster"));

    private final MachineIdentity own;

    /** It is added to and never cleared, since a gap in telemetry does not move the agent. */
    private final Set<String> ownServers = new TreeSet<>();

    public OwnMachineObserver(ClusterObserver inner, MachineIdentity own) {
        super(inner);
        this.own = own;
    }

    @Override
    protected List<HostReading> amend(List<HostReading> hosts) {
        Map<String, MachineIdentity> identities = identities();
        for (HostReading host : hosts) {
            MachineIdentity identity =
                    identities.getOrDefault(host.id(), MachineIdentity.UNKNOWN).named(List.of(host.id()));
            if (identity.sharesName(own) || identity.sharesHardwareId(own)) {
                ownServers.add(host.id());
            }
        }
        return hosts;
    }

    @Override
    public Map<String, HostRules> rules() {
        Map<String, HostRules> rules = new TreeMap<>(super.rules());
        ownServers.forEach(server ->
                rules.put(server, rules.getOrDefault(server, HostRules.NONE).with(RUNS_THE_AGENT)));
        return rules;
    }
}
