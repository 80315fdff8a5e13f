package io.lowtide.event;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.FailoverStatus;
import io.lowtide.avro.Settings;

/** The losses that a cluster is to survive: of any so many servers, and of any so many domains. */
public record Spares(int servers, int domains) {
    public static Spares of(Settings settings) {
        return new Spares(settings.getSpareServers(), requireNonNullElse(settings.getSpareDomains(), 0));
    }

    public static Spares of(FailoverStatus status) {
        return new Spares(status.getSpareServers(), requireNonNullElse(status.getSpareDomains(), 0));
    }

    public boolean any() {
        return k() > 0;
    }

    /** The k of N+k. A domain has at least one server. */
    public int k() {
        return Math.max(servers, domains);
    }

    /** As in "2 servers or 1 domain". */
    public String describe() {
        return domains == 0
                ? count(servers, "server")
                : (servers == 0 ? "" : count(servers, "server") + " or ") + count(domains, "domain");
    }

    /** The names of the settings that ask for them. */
    public String settings() {
        return domains == 0 ? "spareServers" : servers == 0 ? "spareDomains" : "spareServers, spareDomains";
    }

    private static String count(int count, String noun) {
        return count + " " + noun + (count == 1 ? "" : "s");
    }
}
