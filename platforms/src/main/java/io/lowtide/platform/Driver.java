package io.lowtide.platform;

import io.lowtide.client.UnreachableException;
import io.lowtide.config.text.InputException;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;

/**
 * One kind of platform. Its options are its fields with picocli's annotations, and each is a key of lowtide.yaml too.
 * Methods throw {@link InputException} for a wrong option, and {@link UnreachableException} if the platform is away.
 */
public abstract class Driver {
    /** What holds of a driver, whatever its options. */
    public enum Trait {
        /** It yields when another driver is given too. */
        AUXILIARY,
        /** It can move guests without hooks. */
        MOVES_GUESTS,
        /** It can switch servers without BMCs or hooks, or has the next trait. */
        SWITCHES_POWER,
        /** Its servers may name their own BMCs. */
        NAMES_BMCS
    }

    private final String flag;
    private final List<Trait> traits;

    protected Driver(String flag, Trait... traits) {
        this.flag = flag;
        this.traits = List.of(traits);
    }

    public final String flag() {
        return flag;
    }

    public final boolean has(Trait trait) {
        return traits.contains(trait);
    }

    /** Whether its options name a cluster. */
    public abstract boolean given();

    /** Checks its options. It is called whether or not it is given. */
    public void validate() {}

    /** The servers to which its options give an address, so that each should answer unless it is off. */
    public Set<String> addressedServers() {
        return Set.of();
    }

    /** The lines that {@code init} adds to the settings for it, as YAML. */
    public List<String> suggestedSettings() {
        return List.of();
    }

    public abstract Platform open(DriverContext context);

    /** Throws for what no retry mends, such as a missing right, so that an agent does not start with it. */
    public void requireRights(DriverContext context) {}

    /** Checks the driver's connections, rights and clocks, and changes nothing. The caller checks servers and guests. */
    public void check(DriverContext context, Consumer<Finding> findings) {}

    /** Empty if it keeps none. */
    public Optional<ClusterHistory> history(DriverContext context) {
        return Optional.empty();
    }
}
