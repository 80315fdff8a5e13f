package io.lowtide.leader.state;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.ServerProfile;
import io.lowtide.event.Limits;
import io.lowtide.model.Boundaries;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.DoubleBinaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * An amount of each {@link Resource}, and of the resources that a platform names: those that applications claim, and the
 * room in each storage. Immutable.
 */
public final class Resources {
    private static final Resource[] ALL = Resource.values();
    private static final String CLAIM = "the room for its claim of ";
    private static final String STORAGE = "the room in the storage ";

    private final double[] amounts = new double[ALL.length];

    /** By their names in an explanation. A missing one is 0. */
    private Map<String, Double> named = Map.of();

    private Resources() {}

    /** What applications need on any server. {@link #withDisks} adds what depends on the server. */
    public static Resources neededBy(List<App> apps) {
        Resources sum = new Resources();
        for (App app : apps) {
            for (int at = 0; at < ALL.length; at++) {
                sum.amounts[at] += ALL[at].neededBy(app);
            }
            sum.addNamed(CLAIM, app.claims());
        }
        return sum;
    }

    /** A storage counts with the room that is free in it now, so only disks that have yet to be copied are held against it. */
    public static Resources limitsOf(Server server) {
        Resources limits = new Resources();
        for (int at = 0; at < ALL.length; at++) {
            limits.amounts[at] = Math.min(Limits.QUANTITY, ALL[at].limitOn(server));
        }
        ServerProfile profile = server.spec().profile();
        limits.addNamed(CLAIM, requireNonNullElse(profile.getResources(), Map.of()));
        limits.addNamed(STORAGE, requireNonNullElse(profile.getFreeStorageMib(), Map.of()));
        return limits;
    }

    /** Adds the disks that moves to a server would copy. A storage whose room is not known limits nothing. */
    public Resources withDisks(List<App> arriving, Server target) {
        Map<String, Double> freeMib = target.spec().profile().getFreeStorageMib();
        if (freeMib == null) {
            return this;
        }
        Resources disks = new Resources();
        for (App app : arriving) {
            Map<String, Double> copiedMib = new HashMap<>(app.mobility().disksMibTo(target));
            copiedMib.keySet().retainAll(freeMib.keySet());
            disks.addNamed(STORAGE, copiedMib);
        }
        return plus(disks);
    }

    private void addNamed(String prefix, Map<String, Double> more) {
        if (!more.isEmpty()) {
            named = named.isEmpty() ? new TreeMap<>() : named;
            more.forEach((name, amount) -> named.merge(prefix + name, amount, Double::sum));
        }
    }

    @SuppressWarnings("EnumOrdinal") // An EnumMap would box each amount, and searches read millions.
    public double get(Resource resource) {
        return amounts[resource.ordinal()];
    }

    /** Those of the platform's resources of which it has an amount. */
    public Set<String> names() {
        return Collections.unmodifiableSet(named.keySet());
    }

    public double get(String name) {
        return named.getOrDefault(name, 0.0);
    }

    public Resources plus(Resources other) {
        return combine(other, Double::sum);
    }

    public Resources minus(Resources other) {
        return combine(other, (mine, theirs) -> mine - theirs);
    }

    public Resources max(Resources other) {
        return combine(other, Math::max);
    }

    private Resources combine(Resources other, DoubleBinaryOperator operator) {
        Resources result = new Resources();
        for (int at = 0; at < ALL.length; at++) {
            result.amounts[at] = operator.applyAsDouble(amounts[at], other.amounts[at]);
        }
        if (!named.isEmpty() || !other.named.isEmpty()) {
            result.named = new TreeMap<>(named);
            result.named.putAll(other.named);
            result.named.replaceAll((name, unused) -> operator.applyAsDouble(get(name), other.get(name)));
        }
        return result;
    }

    /** Whether these amounts are enough for those needs. */
    public boolean cover(Resources needs) {
        return firstLacking(needs) == null;
    }

    /** The name of the first resource of which there is too little for those needs, if there is one. */
    public Optional<String> lackFor(Resources needs) {
        return Optional.ofNullable(firstLacking(needs));
    }

    private @Nullable String firstLacking(Resources needs) {
        for (int at = 0; at < ALL.length; at++) {
            if (needs.amounts[at] > amounts[at] + Boundaries.TOLERANCE) {
                return ALL[at].label;
            }
        }
        if (!needs.named.isEmpty()) {
            for (Map.Entry<String, Double> need : needs.named.entrySet()) {
                if (need.getValue() > get(need.getKey()) + Boundaries.TOLERANCE) {
                    return need.getKey();
                }
            }
        }
        return null;
    }

    /** The largest share that it is of any of these limits. */
    public double shareOf(Resources limits) {
        double share = 0;
        for (int at = 0; at < ALL.length; at++) {
            share = Math.max(share, amounts[at] / Math.max(1, limits.amounts[at]));
        }
        for (Map.Entry<String, Double> amount : named.entrySet()) {
            share = Math.max(share, amount.getValue() / Math.max(1, limits.get(amount.getKey())));
        }
        return share;
    }
}
