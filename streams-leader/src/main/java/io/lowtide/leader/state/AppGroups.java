package io.lowtide.leader.state;

import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Applications by the name of a group, both in the order of their names. */
public final class AppGroups {
    private final Map<String, Map<String, App>> groups = new TreeMap<>();

    void add(@Nullable String group, App app) {
        if (group != null) {
            groups.computeIfAbsent(group, unused -> new TreeMap<>()).put(app.id(), app);
        }
    }

    void remove(@Nullable String group, App app) {
        Map<String, App> members = group == null ? null : groups.get(group);
        if (members != null && members.remove(app.id()) != null && members.isEmpty()) {
            groups.remove(group);
        }
    }

    public boolean isEmpty() {
        return groups.isEmpty();
    }

    public boolean has(String group) {
        return !groups.isEmpty() && groups.containsKey(group);
    }

    public List<String> names() {
        return List.copyOf(groups.keySet());
    }

    public Collection<App> members(String group) {
        return groups.getOrDefault(group, Map.of()).values();
    }
}
