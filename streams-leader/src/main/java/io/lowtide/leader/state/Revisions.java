package io.lowtide.leader.state;

import java.util.ArrayList;
import java.util.List;

/** Numbers the changes to a cluster's servers, and lists the servers that the present event has changed. */
public final class Revisions {
    private final List<Server> changed = new ArrayList<>();
    private long latest;
    /** The latest change when the list was last read. A server that has changed since is in it already. */
    private long read;

    public long latest() {
        return latest;
    }

    /** Returns the number of this change. */
    long record(Server server) {
        if (server.revision <= read) {
            changed.add(server);
        }
        return ++latest;
    }

    /** It only grows during an event, and a server that changes after this call is added again. Not to be changed. */
    public List<Server> changed() {
        read = latest;
        return changed;
    }

    public void beginEvent() {
        changed().clear();
    }
}
