package io.lowtide.platform;

import io.lowtide.client.UnreachableException;
import java.util.List;

/** Says what runs where, now. For one thread at a time. */
public interface ClusterObserver extends AutoCloseable {
    /** The servers that answered, each with all that runs on it. Throws {@link UnreachableException} in an outage. */
    List<HostReading> read();

    @Override
    default void close() {}
}
