package io.lowtide.leader.failover;

import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.WakeGrowth;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Load;
import io.lowtide.leader.state.Occupancy;

/**
 * The CPU that applications are taken to want after a loss. N+k holds by the latest demand. A wake comes at somewhat
 * more, and a sleep must bear more again, so that noise does not switch a server back and forth.
 *
 * @param atLeastExpected a dip below the demand that is expected in the next hours does not count
 */
record CpuDemand(double factor, boolean atLeastExpected) {
    static final CpuDemand LATEST = new CpuDemand(1, false);

    private static final double SLEEP_MARGIN = 1.05;

    /** What it may have grown to by the time that a server is up. */
    static CpuDemand afterWake(Draft draft) {
        return new CpuDemand(1 + growthShare(draft), false);
    }

    static CpuDemand forSleep(Draft draft) {
        return new CpuDemand(SLEEP_MARGIN + 2 * growthShare(draft), true);
    }

    private static double growthShare(Draft draft) {
        WakeGrowth growth = WakeGrowth.of(draft);
        return growth.growthMhz() < 1 ? 0 : growth.growthMhz() / Math.max(1, growth.demandMhz());
    }

    double mhz(Load load) {
        return factor * (atLeastExpected ? Math.max(load.nowMhz(), load.laterMhz()) : load.nowMhz());
    }

    /** No margin takes an application past its size. */
    double mhz(App app) {
        Load load = app.load();
        return app.sizeMhz() > 0 ? Math.min(mhz(load), Math.max(load.nowMhz(), app.sizeMhz())) : mhz(load);
    }

    /** What a server has left at full speed. */
    Room roomOn(Occupancy held) {
        return new Room(held.free(), held.server().spec().fullCapacityMhz() - mhz(held.load()));
    }
}
