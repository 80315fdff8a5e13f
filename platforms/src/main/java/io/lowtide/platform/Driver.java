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
public interface Driver {
    String flag();

    /** Whether its options name a cluster. */
    boolean given();

    /** Whether this driver yields when another driver is given too. */
    default boolean auxiliary() {
        return false;
    }

    /** Checks its options. It is called whether or not it is given. */
    default void validate() {}

    /** The servers to which its options give an address, so that each should answer unless it is off. */
    default Set<String> addressedServers() {
        return Set.of();
    }

    /** Whether it can move guests without hooks. */
    default boolean movesGuests() {
        return false;
    }

    /** Whether it can switch servers without BMCs or hooks. */
    default boolean switchesPower() {
        return false;
    }

    /** The lines that {@code init} adds to the settings for it, as YAML. */
    default List<String> suggestedSettings() {
        return List.of();
    }

    Platform open(DriverContext context);

    /** Throws for what no retry mends, such as a missing right, so that an agent does not start with it. */
    default void requireRights(DriverContext context) {}

    /** Checks the driver's connections, rights and clocks, and changes nothing. The caller checks servers and guests. */
    default void check(DriverContext context, Consumer<Finding> findings) {}

    /** Empty if it keeps none. */
    default Optional<ClusterHistory> history(DriverContext context) {
        return Optional.empty();
    }
}
