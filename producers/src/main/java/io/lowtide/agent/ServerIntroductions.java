package io.lowtide.agent;

import io.lowtide.avro.ServerProfile;
import io.lowtide.avro.Settings;
import io.lowtide.avro.Trust;
import io.lowtide.config.Inventory;
import io.lowtide.platform.Platform;
import io.lowtide.sam.ServerManager;
import java.util.HashSet;
import java.util.Set;
import java.util.function.Consumer;
import org.apache.avro.specific.SpecificRecord;
import org.slf4j.Logger;

/** Keeps the leader's profile of each server current. */
final class ServerIntroductions {
    private final Platform platform;
    private final Inventory inventory;
    private final Journal journal;
    private final AgentOptions options;
    private final Logger log;
    private final Consumer<SpecificRecord> events;
    private final Set<String> unsized = new HashSet<>();

    ServerIntroductions(
            Platform platform,
            Inventory inventory,
            Journal journal,
            AgentOptions options,
            Logger log,
            Consumer<SpecificRecord> events) {
        this.platform = platform;
        this.inventory = inventory;
        this.journal = journal;
        this.options = options;
        this.log = log;
        this.events = events;
    }

    /** Sends the profile if it has changed or is due again. A server gets its manager with its first profile. */
    void introduce(ManagedServer server, Settings settings, long nowMs) {
        boolean due = nowMs - server.sentProfileMs >= options.reintroduceEvery().toMillis();
        if (!server.profileStale && !due) {
            return;
        }
        server.profileStale = false;
        ServerProfile profile =
                inventory.profile(server.id, server.cores, server.memoryMib).orElse(null);
        if (profile == null) {
            if (unsized.add(server.id)) {
                log.warn("{} is left out until its capacity is known; give its cpu_mhz in --servers", server.id);
            }
            return;
        }
        // Without a BMC, a listed server that has never answered is most likely off.
        profile.setAsleep(server.seenOff()
                || (!server.answering
                        && server.poweredOn() == null
                        && (server.sentProfile == null || server.sentProfile.getAsleep())));
        profile.setPoweredOn(server.poweredOn());
        profile.setMemoryUnknown(profile.getMemoryMib() == null);
        profile.setTrust(options.trust() == Trust.POWER && !server.switchable ? Trust.MOVE : options.trust());
        profile.setStartsOnlyStoppedApps(platform.guests().startsOnlyStoppedGuests());
        // The inventory has rules of its own in a what-if, where the platform is simulated.
        if (server.rules.keepAwakeReason() != null) {
            profile.setKeepAwakeReason(server.rules.keepAwakeReason());
        }
        if (!server.rules.quorums().isEmpty()) {
            profile.setQuorums(server.rules.quorums());
        }
        if (server.manager == null) {
            server.manager = new ServerManager(profile, settings);
            server.manager.setFrequency(journal.frequencyMhz(server.id));
        }
        server.manager.update(profile, settings);
        if (due || !profile.equals(server.sentProfile)) {
            server.sentProfile = profile;
            server.sentProfileMs = nowMs;
            events.accept(profile);
        }
    }
}
