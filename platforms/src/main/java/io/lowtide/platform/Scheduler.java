package io.lowtide.platform;

import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The part of a platform that places guests by itself. There a target is only a hint, a move may replace its guest
 * with one of another name, and a server gets guests unless it is closed. For one thread at a time.
 */
public interface Scheduler {
    /** A guest's present name and its server, which is null while it has none. */
    record Place(String guestId, @Nullable String serverId) {}

    /**
     * A guest for which it has found no server.
     *
     * @param workload what its users manage it by
     * @param noWake why no server should be woken for it, as a clause, or null
     */
    record Waiting(
            GuestReading guest, String workload, @Nullable String noWake) {}

    /** It does not block. */
    List<Waiting> waiting();

    /** Tells the platform's own users why a guest that waits gets no server. It does not block. */
    void refused(String guestId, String explanation);

    /** What keeps its guests where they are, as of the last reading. */
    GuestReview review();

    /** Where a guest is, or what a move has put in its place. Empty if there is neither. It does not block. */
    Optional<Place> locate(String guestId);

    /** Whether a guest has been removed, or given up in favour of one of another name, other than by a move. It does not block. */
    boolean superseded(String guestId);

    /** Whether the workload of a guest that has gone is known to run all the guests that it wants. It may block. */
    boolean workloadIsWhole(String guestId);

    /**
     * Closes these servers to new guests, and reopens any other that Lowtide has closed. It does not block, and holds
     * only for as long as it is repeated.
     *
     * @param off the servers that are known to be off
     */
    void keepClosed(Set<String> closed, Set<String> off);

    /** Closes a server for its shutdown, and then looks at it afresh. Returns why it must not go off, as a clause. */
    Optional<String> closeForShutdown(String serverId);

    /** The servers that were lately closed for a shutdown, and have not started anew since. */
    Set<String> shuttingDown();

    /** Undoes all that has been done to close servers, by whichever agent. Returns the servers concerned. */
    List<String> openAll();

    /** Tells the platform's own users of something that was done with a server. The kind is one word. It does not block. */
    void announce(String serverId, String kind, String text, boolean failed);
}
