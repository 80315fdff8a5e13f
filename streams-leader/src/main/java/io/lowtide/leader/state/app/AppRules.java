package io.lowtide.leader.state.app;

import io.lowtide.avro.PlacementRules;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Where an application may run: what it reports, and what the settings add. */
public record AppRules(
        boolean pinned,
        @Nullable String affinityGroup,
        List<String> antiAffinityGroups,
        List<String> requiredLabels,
        boolean portable) {
    public static final AppRules NONE = new AppRules(false, null, List.of(), List.of(), false);

    public AppRules and(@Nullable PlacementRules more) {
        return more == null
                ? this
                : new AppRules(
                        pinned || more.getPinned(),
                        more.getAffinityGroup() == null ? affinityGroup : more.getAffinityGroup(),
                        union(antiAffinityGroups, more.getAntiAffinityGroups()),
                        union(requiredLabels, more.getRequiredLabels()),
                        portable || Boolean.TRUE.equals(more.getPortable()));
    }

    public PlacementRules toRecord() {
        return new PlacementRules(pinned, affinityGroup, antiAffinityGroups, requiredLabels, portable);
    }

    public boolean restrictsPlace() {
        return affinityGroup != null || !antiAffinityGroups.isEmpty() || !requiredLabels.isEmpty();
    }

    private static List<String> union(List<String> some, List<String> others) {
        return Stream.concat(some.stream(), others.stream()).distinct().toList();
    }
}
