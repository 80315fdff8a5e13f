package io.lowtide.event;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.ClusterStatus;
import io.lowtide.avro.PolicyName;
import io.lowtide.avro.Settings;
import io.lowtide.policy.PlacementPolicy;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.ServiceLoader;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The policies by name: the three that are built in, and the plug-ins on this process's class path. */
public final class Policies {
    private static final List<String> BUILT_IN = List.of("adaptive", "paper", "none");

    private Policies() {}

    /** The class path is searched once, when a plug-in is first asked for. */
    private static final class Plugins {
        static final Map<String, PlacementPolicy> BY_NAME = new TreeMap<>();
        static final List<String> PROBLEMS = new ArrayList<>();
        private static final int MOST_PROBLEMS = 10;

        static {
            Iterator<PlacementPolicy> found = ServiceLoader.load(PlacementPolicy.class, Policies.class.getClassLoader())
                    .iterator();
            // One broken jar must neither hide the other plug-ins, nor stop a leader.
            for (boolean more = true; more && PROBLEMS.size() < MOST_PROBLEMS; ) {
                try {
                    more = found.hasNext();
                    if (more) {
                        add(found.next());
                    }
                } catch (Throwable e) {
                    PROBLEMS.add("a plug-in could not be loaded: " + e.getMessage()
                            + (e.getCause() == null ? "" : ": " + e.getCause()));
                }
            }
        }

        private static void add(PlacementPolicy policy) {
            String name = policy.name();
            String source = policy.getClass().getName();
            if (!name.matches("[a-z][a-z0-9-]{0,62}") || BUILT_IN.contains(name)) {
                PROBLEMS.add(source
                        + " is left out, since its name must be new, and of lower-case letters, digits and dashes");
            } else if (BY_NAME.putIfAbsent(name, policy) != null) {
                PROBLEMS.add(source + " is left out, since an earlier plug-in is called " + name + " too");
            }
        }
    }

    public static Optional<PlacementPolicy> plugin(String name) {
        return Optional.ofNullable(Plugins.BY_NAME.get(name));
    }

    /** A clause that lists the policies at hand, and what kept any from loading. */
    public static String available() {
        return "the policies here are "
                + Stream.concat(BUILT_IN.stream(), Plugins.BY_NAME.keySet().stream())
                        .collect(Collectors.joining(", "))
                + Plugins.PROBLEMS.stream().map(problem -> "; " + problem).collect(Collectors.joining());
    }

    public static String nameIn(Settings settings) {
        return requireNonNullElse(
                settings.getCustomPolicy(), settings.getPolicy().name().toLowerCase(Locale.ROOT));
    }

    public static String nameIn(ClusterStatus status) {
        return requireNonNullElse(
                status.getCustomPolicy(), status.getPolicy().name().toLowerCase(Locale.ROOT));
    }

    /** Sets the policy of this name. Throws {@link InvalidEventException} if this process has none, since that may be a typing mistake. */
    public static void choose(Settings settings, String name) {
        String builtIn = JsonReader.fold(name);
        if (BUILT_IN.contains(builtIn)) {
            settings.setPolicy(PolicyName.valueOf(builtIn.toUpperCase(Locale.ROOT)));
            settings.setCustomPolicy(null);
            return;
        }
        String plugin = name.strip().toLowerCase(Locale.ROOT);
        Require.that(
                plugin(plugin).isPresent(),
                "policy is \"" + name + "\"; " + available() + ". A plug-in's jar goes in LOWTIDE_CLASSPATH");
        // A leader of an earlier release does not see customPolicy, and then moves nothing.
        settings.setPolicy(PolicyName.NONE);
        settings.setCustomPolicy(plugin);
    }
}
