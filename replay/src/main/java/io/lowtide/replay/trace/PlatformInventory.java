package io.lowtide.replay.trace;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;
import static java.util.Objects.requireNonNullElseGet;

import io.lowtide.agent.Traits;
import io.lowtide.avro.AppLoad;
import io.lowtide.avro.AppTraits;
import io.lowtide.avro.LocalDisks;
import io.lowtide.avro.PlacementRules;
import io.lowtide.avro.ServerProfile;
import io.lowtide.client.UnreachableException;
import io.lowtide.config.Inventory;
import io.lowtide.config.Profiles;
import io.lowtide.event.Defaults;
import io.lowtide.event.Disks;
import io.lowtide.event.Limits;
import io.lowtide.model.Units;
import io.lowtide.platform.Duty;
import io.lowtide.platform.GuestReading;
import io.lowtide.platform.HostReading;
import io.lowtide.platform.HostRules;
import io.lowtide.replay.outlook.SleepProspects;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** One reading of a platform as an inventory for a replay, with the platform's rules as general constraints. */
final class PlatformInventory {
    private final Map<String, ServerProfile> servers = new TreeMap<>();
    private final SleepProspects prospects = new SleepProspects();
    private final List<AppLoad> apps = new ArrayList<>();
    private final Map<String, String> placement = new TreeMap<>();
    private final Map<String, Double> coreMhz = new HashMap<>();

    /** Each set of barred servers becomes a label that the others carry. */
    private final Map<Set<String>, String> labels = new HashMap<>();

    PlatformInventory(
            List<HostReading> hosts, Map<String, HostRules> rules, Inventory inventory, Consumer<String> notes) {
        for (HostReading host : hosts) {
            if (host.listing().doubt() != null) {
                throw new UnreachableException("the guests of " + host.id() + " are not known: "
                        + host.listing().doubt());
            }
            addServer(host, rules.getOrDefault(host.id(), HostRules.NONE), inventory);
        }
        for (HostReading host : hosts) {
            host.activeGuests().forEach(guest -> addApp(guest, host, inventory));
            prospects.add(
                    host.id(),
                    rules.getOrDefault(host.id(), HostRules.NONE),
                    host.activeGuests(),
                    Optional.ofNullable(servers.get(host.id())),
                    List.of());
        }
        List<String> off =
                rules.keySet().stream().filter(id -> !servers.containsKey(id)).toList();
        if (!off.isEmpty()) {
            notes.accept("Left out " + Units.names(off) + ", which the platform shows as offline.");
        }
    }

    private void addServer(HostReading host, HostRules rules, Inventory inventory) {
        ServerProfile profile = inventory
                .profile(host.id(), host.cores(), host.memoryMib())
                .orElseThrow(() -> new UnreachableException("the size of " + host.id() + " is not known"));
        if (!inventory.serverIds().contains(host.id())) {
            profile = Profiles.assumed(host.id(), profile.getCpuMhz(), profile.getMemoryMib());
        }
        profile.setPoweredOn(true);
        Traits.addHostRules(profile, rules);
        profile.setQuorums(rules.minAwakeByQuorum());
        profile.setKeepAwakeReason(
                rules.cause(term -> term != Duty.Term.UNTIL_JOB_ENDS).orElse(null));
        servers.put(host.id(), profile);
    }

    private void addApp(GuestReading guest, HostReading host, Inventory inventory) {
        double mhz = inventory.coreMhz(host.id(), host.cores());
        AppLoad app = inventory.load(guest.id(), null, guest.cores() * mhz, guest.memoryMib());
        AppTraits traits = requireNonNullElseGet(Traits.of(app.getTraits(), guest.mobility()), AppTraits::new);
        traits = Defaults.copy(traits);
        traits.setRules(requireNonNullElse(traits.getRules(), new PlacementRules(false, null, List.of(), List.of())));
        PlacementRules rules = requireNonNull(traits.getRules());
        Set<String> barred = guest.mobility().barredServers().keySet();
        Optional<String> label = barred.isEmpty() ? Optional.empty() : labelOfAllBut(barred);
        label.ifPresent(
                name -> rules.setRequiredLabels(Stream.concat(rules.getRequiredLabels().stream(), Stream.of(name))
                        .toList()));
        rules.setPinned(
                rules.getPinned() || guest.reasonImmovable().isPresent() || (!barred.isEmpty() && label.isEmpty()));
        LocalDisks disks = Traits.localDisks(guest.mobility());
        if (disks != null && Disks.leastMib(disks) > 0 && traits.getMigrationCostSeconds() == null) {
            // A replay has no disks, so their copy is declared as time.
            traits.setMigrationCostSeconds((app.getMemoryMib() + Disks.leastMib(disks))
                    / Defaults.settings().getMigrationMibPerSecond());
        }
        app.setTraits(traits);
        apps.add(app);
        placement.put(guest.id(), host.id());
        coreMhz.put(guest.id(), mhz);
    }

    /** Empty if a server would get too many labels. */
    private Optional<String> labelOfAllBut(Set<String> barred) {
        if (!labels.containsKey(barred)
                && servers.values().stream()
                        .allMatch(server -> server.getLabels().size() < Limits.LABELS_PER_SERVER)) {
            String label = "allowed-nodes-" + (labels.size() + 1);
            labels.put(barred, label);
            servers.values().stream()
                    .filter(server -> !barred.contains(server.getServerId()))
                    .forEach(server -> server.setLabels(Stream.concat(server.getLabels().stream(), Stream.of(label))
                            .toList()));
        }
        return Optional.ofNullable(labels.get(barred));
    }

    PlatformTrace with(Trace demand) {
        return new PlatformTrace(demand, List.copyOf(servers.values()), apps, placement, prospects);
    }

    double coreMhzOf(String guest) {
        return requireNonNull(coreMhz.get(guest));
    }
}
