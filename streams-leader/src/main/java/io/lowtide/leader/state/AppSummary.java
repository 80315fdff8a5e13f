package io.lowtide.leader.state;

import java.util.List;

/**
 * What a plan asks of every server about its applications. A large cluster has too many to visit for each question.
 *
 * @param anyAction whether a pending action concerns one of them
 * @param anyRestricted whether a rule limits where one may run
 * @param anyHeldBack whether one is pinned, has limits from its platform, or has failed to move
 * @param anyMemoryMeasured whether the memory in use is known of one
 * @param fewestSamples the samples of the one that has fewest, leaving out those that will soon end
 */
public record AppSummary(
        boolean anyAction, boolean anyRestricted, boolean anyHeldBack, boolean anyMemoryMeasured, long fewestSamples) {
    static AppSummary of(List<App> apps) {
        boolean action = false;
        boolean restricted = false;
        boolean heldBack = false;
        boolean memoryMeasured = false;
        long samples = Long.MAX_VALUE;

        for (App app : apps) {
            action |= app.action != null;
            restricted |= app.rules().restrictsPlace();
            heldBack |= app.rules().pinned() || app.mobility().mayBeImmovable();
            memoryMeasured |= app.usage().memoryMeasured();
            samples = app.mobility().endsSoon()
                    ? samples
                    : Math.min(samples, app.demand().estimate().samples());
        }
        return new AppSummary(action, restricted, heldBack, memoryMeasured, samples);
    }
}
