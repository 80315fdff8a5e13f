package io.lowtide.leader.state;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Numbers the changes to a cluster's servers, and finds those that changed after a number without visiting the others. */
public final class Revisions {
    private long latest;

    /** The end of a doubly linked list of the servers, in the order of their last changes. */
    private @Nullable Entry newest;

    /** A server's place in that list. */
    static final class Entry {
        private final Server server;
        private long revision;
        private @Nullable Entry older;
        private @Nullable Entry newer;

        Entry(Server server) {
            this.server = server;
        }
    }

    public long latest() {
        return latest;
    }

    /** Returns the number of this change. */
    long record(Entry entry) {
        if (entry != newest) {
            remove(entry);
            entry.older = newest;
            if (newest != null) {
                newest.newer = entry;
            }
            newest = entry;
        }
        entry.revision = ++latest;
        return latest;
    }

    void remove(Entry entry) {
        if (entry.older != null) {
            entry.older.newer = entry.newer;
        }
        if (entry.newer != null) {
            entry.newer.older = entry.older;
        }
        if (entry == newest) {
            newest = entry.older;
        }
        entry.older = null;
        entry.newer = null;
    }

    public List<Server> changedAfter(long revision) {
        List<Server> changed = new ArrayList<>();
        for (Entry entry = newest; entry != null && entry.revision > revision; entry = entry.older) {
            changed.add(entry.server);
        }
        return changed;
    }
}
