package io.lowtide.agent;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.ServerProfile;
import io.lowtide.avro.Settings;
import io.lowtide.avro.Trust;
import io.lowtide.platform.Duty;
import io.lowtide.sam.ServerManager;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/** Keeps the leader's profile of each server current. */
final class ServerIntroductions {
    private final AgentContext context;
    private final Collection<ManagedServer> servers;
    private final Consumer<SpecificRecord> events;
    private final Set<String> unsized = new HashSet<>();
    private @Nullable ServerProfile smallest;

    ServerIntroductions(AgentContext context, Collection<ManagedServer> servers, Consumer<SpecificRecord> events) {
        this.context = context;
        this.servers = servers;
        this.events = events;
    }

    /** Sends the profile if it has changed or is due again. A server gets its manager with its first profile. */
    void introduce(ManagedServer server, Settings settings, long nowMs) {
        boolean due = nowMs - server.sentProfileMs
                >= context.options().reintroduceEvery().toMillis();
        if (!server.profileStale && !due) {
            return;
        }
        server.profileStale = false;
        ServerProfile profile = sized(server)
                .or(() -> server.answering ? Optional.empty() : assumed(server))
                .orElse(null);
        if (profile == null) {
            server.profileStale = true;
            if (unsized.add(server.id)) {
                context.log()
                        .warn("{} is left out until its capacity is known; give its cpu_mhz in --servers", server.id);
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
        profile.setTrust(
                context.options().trust() == Trust.POWER && !server.switchable
                        ? Trust.MOVE
                        : context.options().trust());
        profile.setStartsOnlyStoppedApps(context.platform().guests().startsOnlyStoppedGuests());
        // A reason from the inventory is kept if the platform gives none, as in a what-if.
        server.rules.cause(term -> term != Duty.Term.WHILE_UP).ifPresent(profile::setKeepAwakeReason);
        // The leader wakes a sleeper that has a keep-awake reason, so this reason is sent only while the server is up.
        if (server.stayOnReason != null && server.answering && !server.seenOff() && !server.shuttingDown(nowMs)) {
            profile.setKeepAwakeReason(server.stayOnReason);
        }
        profile.setTroubles(server.troubles.isEmpty() ? null : new TreeMap<>(server.troubles));
        if (!server.rules.quorums().isEmpty()) {
            profile.setQuorums(server.rules.minAwakeByQuorum());
        }
        Map<String, Integer> bareQuorums = server.rules.bareMinimumByQuorum();
        profile.setBareQuorums(bareQuorums.isEmpty() ? null : bareQuorums);
        profile.setDuty(
                server.rules.cause(term -> term != Duty.Term.UNTIL_JOB_ENDS).orElse(null));
        profile.setRestartHazard(server.restartHazard);
        profile.setRestartDelay(server.restartDelay);
        if (!server.rules.freeStorageMib().isEmpty()) {
            profile.setFreeStorageMib(server.rules.freeStorageMib());
        }
        Traits.addHostRules(profile, server.rules);
        profile.setScheduled(context.platform().observer().scheduler().isPresent() ? Boolean.TRUE : null);
        boolean recoverable = context.options().trust() != Trust.ADVISE
                && context.platform().guests().restartsGuests()
                && context.platform().observer().ownRecovery().isEmpty();
        profile.setRecoverable(recoverable ? Boolean.TRUE : null);
        profile.setPlatformRecovery(context.platform().observer().ownRecovery().orElse(null));
        profile.setUnlisted(server.unlisted ? Boolean.TRUE : null);
        profile.setWokenByAgent(server.wokenForQuorum ? Boolean.TRUE : null);
        if (server.manager == null) {
            server.manager = new ServerManager(profile, settings);
            server.manager.setFrequency(context.journal().frequencyMhz(server.id));
        }
        server.manager.update(profile, settings);
        if (due || !profile.equals(server.sentProfile)) {
            server.sentProfile = profile;
            server.sentProfileMs = nowMs;
            events.accept(profile);
        }
    }

    private Optional<ServerProfile> sized(ManagedServer server) {
        return context.inventory().profile(server.id, server.size.cores(), server.size.memoryMib());
    }

    /** A server that has never been seen needs a profile to be woken, so it is assumed to be like the smallest known one. */
    private Optional<ServerProfile> assumed(ManagedServer server) {
        if (smallest == null) {
            smallest = servers.stream()
                    .flatMap(other -> sized(other).stream())
                    .min(Comparator.comparingDouble(ServerProfile::getCpuMhz))
                    .orElse(null);
        }
        Optional<ServerProfile> profile = Optional.ofNullable(smallest)
                .flatMap(like -> context.inventory()
                        .profile(
                                server.id,
                                like.getCpuMhz() / context.inventory().coreMhz(server.id, 0),
                                requireNonNullElse(like.getMemoryMib(), 0.0)));
        profile.ifPresent(guess -> guess.setSizeAssumed(true));
        return profile;
    }
}
