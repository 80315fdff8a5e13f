package io.lowtide.event;

import io.lowtide.avro.ServerProfile;
import io.lowtide.avro.ServerRules;
import io.lowtide.avro.Settings;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** A server's failure domain: its rack, room or site. */
public final class Domains {
    private Domains() {}

    /** The settings come before the profile. Null if neither gives one. It is in lower case, so that two spellings are not taken for two domains. */
    public static @Nullable String of(ServerProfile profile, Settings settings) {
        ServerRules rules = settings.getServers().get(profile.getServerId());
        String name = rules == null || rules.getDomain() == null ? profile.getDomain() : rules.getDomain();
        return name == null ? null : name.toLowerCase(Locale.ROOT);
    }
}
