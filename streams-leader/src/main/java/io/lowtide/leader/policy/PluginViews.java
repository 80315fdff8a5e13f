package io.lowtide.leader.policy;

import io.lowtide.avro.AppClass;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Load;
import io.lowtide.leader.state.Server;
import io.lowtide.model.Hardware;
import io.lowtide.model.Speed;
import io.lowtide.model.Window;
import io.lowtide.policy.AppView;
import io.lowtide.policy.ServerView;

/** What a plug-in policy is shown. Each holds only values that cannot be changed, and no part of the cluster's state. */
final class PluginViews {
    private PluginViews() {}

    private record OfServer(String id, double capacityMhz, Load load, Hardware hardware, Speed speed)
            implements ServerView {
        @Override
        public double watts(double demandMhz) {
            return hardware.watts(demandMhz, speed);
        }
    }

    private record OfApp(
            String id, Load load, double memoryMib, double migrationSeconds, AppClass appClass, double windowChangeMhz)
            implements AppView {}

    static ServerView of(Server server, Load load) {
        return of(server, load, server.spec().capacityMhz());
    }

    static ServerView of(Server server, Load load, double capacityMhz) {
        return new OfServer(
                server.id(),
                capacityMhz,
                load,
                server.spec().hardware(),
                server.spec().speed());
    }

    static AppView of(App app, Window window) {
        return new OfApp(
                app.id(),
                app.load(),
                app.memoryMib(),
                app.mobility().migrationSeconds(),
                app.usage().appClass(),
                app.demand().windowChangeMhz(window));
    }
}
