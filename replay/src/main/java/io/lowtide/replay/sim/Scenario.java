package io.lowtide.replay.sim;

import io.lowtide.avro.PolicyName;
import io.lowtide.avro.ServerProfile;
import io.lowtide.avro.Settings;
import io.lowtide.config.SettingsFile;
import io.lowtide.event.Defaults;
import io.lowtide.event.Policies;
import java.util.List;

/**
 * What a replay runs. The interval of the settings (τ) is rounded up to a multiple of the workload's.
 *
 * @param warm servers that are woken at the very start are up at once, as if they had been running
 */
public record Scenario(
        List<ServerProfile> servers,
        Workload workload,
        Settings settings,
        boolean warm,
        ClusterLayout layout,
        List<Incident> incidents) {
    public Scenario {
        settings = Defaults.copy(settings);
        int step = workload.intervalSeconds();
        settings.setIntervalSeconds(Math.min((settings.getIntervalSeconds() + step - 1) / step, 86_400 / step) * step);
    }

    public Scenario(List<ServerProfile> servers, Workload workload, Settings settings, boolean warm) {
        this(servers, workload, settings, warm, ClusterLayout.SINGLE, List.of());
    }

    public Scenario(List<ServerProfile> servers, Workload workload, Settings settings) {
        this(servers, workload, settings, false);
    }

    public Scenario with(Settings other) {
        return new Scenario(servers, workload, other, warm, layout, incidents);
    }

    public Scenario with(PolicyName policy) {
        return withPolicy(policy.name());
    }

    /** One that is built in, or a plug-in. */
    public Scenario withPolicy(String name) {
        return with(SettingsFile.with(settings, "policy", name));
    }

    public String policyName() {
        return Policies.nameIn(settings);
    }

    public Scenario with(List<Incident> others) {
        return new Scenario(servers, workload, settings, warm, layout, others);
    }

    public Scenario with(List<ServerProfile> otherServers, Workload otherWorkload) {
        return new Scenario(otherServers, otherWorkload, settings, warm, layout, incidents);
    }
}
