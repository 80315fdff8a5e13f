package io.lowtide.platform;

import io.lowtide.event.Require;
import org.jspecify.annotations.Nullable;

/**
 * How far a server's list of guests can be believed.
 *
 * @param verified it comes from the hypervisor, or agrees with the hypervisor's own count
 * @param doubt why it is known to be unreliable, as a clause
 */
public record Listing(boolean verified, @Nullable String doubt) {
    public static final Listing VERIFIED = new Listing(true, null);
    public static final Listing UNVERIFIED = new Listing(false, null);

    public static Listing doubted(String doubt) {
        return new Listing(false, Require.oneLine(doubt));
    }
}
