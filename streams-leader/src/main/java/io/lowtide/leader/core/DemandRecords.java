package io.lowtide.leader.core;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.AppClass;
import io.lowtide.avro.AppDemand;
import io.lowtide.leader.policy.Policy;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import java.util.ArrayList;
import java.util.List;

/** What is known of each application's demand after a plan, for the demand topic. */
final class DemandRecords {
    private DemandRecords() {}

    /** How many the plan that has just been made gives. */
    static int count(Cluster cluster) {
        return due(cluster)
                ? cluster.servers().stream()
                        .mapToInt(server -> server.apps().size())
                        .sum()
                : 0;
    }

    private static boolean due(Cluster cluster) {
        int every = requireNonNullElse(cluster.settings().getDemandEveryPlans(), 1);
        return every > 0 && cluster.clock().plans() % every == 0;
    }

    static List<AppDemand> of(Cluster cluster) {
        if (!due(cluster)) {
            return List.of();
        }
        Policy policy = Policy.of(cluster);
        List<AppDemand> records = new ArrayList<>();
        for (Server server : cluster.servers()) {
            for (App app : server.apps()) {
                AppDemand next = new AppDemand();
                next.setClusterId(cluster.id());
                next.setTimeMs(cluster.nowMs());
                next.setAppId(app.id());
                next.setServerId(server.id());
                if (isCurrent(server, app)) {
                    next.setCpuMhz(app.demand().latestMhz());
                    next.setChangeMhz(app.demand().changeMhz(cluster.window()));
                    next.setWindowChangeMhz(app.demand().windowChangeMhz(cluster.window()));
                    next.setPeakGrowthMhzPerSecond(app.usage().growthMhzPerSecond());
                    next.setAppClass(
                            app.usage().appClass() == AppClass.UNKNOWN
                                    ? null
                                    : app.usage().appClass().name());
                    next.setForecastMhz(policy.forecastMhz(app.load()));
                }
                records.add(next);
            }
        }
        return records;
    }

    /** The last samples from a silent server would read as a steady load. */
    static boolean isCurrent(Server host, App app) {
        return app.demand().measured() && !host.silent();
    }
}
