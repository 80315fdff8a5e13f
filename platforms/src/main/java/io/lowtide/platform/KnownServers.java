package io.lowtide.platform;

import java.util.Collection;
import java.util.Set;
import java.util.TreeSet;

/**
 * The servers that a platform knows of, on or off.
 *
 * @param complete a server that is not among them is no part of the cluster
 */
public record KnownServers(Set<String> ids, boolean complete) {
    public static final KnownServers UNKNOWN = new KnownServers(Set.of(), false);

    /** The known servers, plus the remembered ones if the platform's list may be incomplete. */
    public Set<String> with(Collection<String> remembered) {
        Set<String> all = new TreeSet<>(ids);
        all.addAll(complete ? Set.of() : remembered);
        return all;
    }
}
