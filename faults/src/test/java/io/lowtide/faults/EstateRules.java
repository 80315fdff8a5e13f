package io.lowtide.faults;

import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.FailoverStatus;
import io.lowtide.avro.GroupRules;
import io.lowtide.avro.ReasonCode;
import io.lowtide.avro.ServerRules;
import io.lowtide.avro.Settings;
import io.lowtide.avro.Spread;
import io.lowtide.avro.state.ActionState;
import io.lowtide.avro.state.AppState;
import io.lowtide.avro.state.ServerState;
import io.lowtide.event.Defaults;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Draws an operator's rules for a world, and judges the leader by them against that world. None of this uses the planner's code. */
final class EstateRules {
    private static final String ACROSS = "apart0";
    private static final String PREFER_APART = "apart1";

    private final World world;
    private final Settings settings;
    private final LeaderLog log;

    EstateRules(LeaderLog log) {
        this.log = log;
        world = log.world;
        settings = world.settings;
    }

    /** Each rule is drawn by itself, so that they also meet. */
    void draw(SeededRandom random) {
        Map<String, ServerRules> servers = new TreeMap<>();
        for (World.Host host : world.hosts.values()) {
            host.profile.setDomain(random.chance(0.05) ? null : "rack" + random.nextInt(4));
            if (random.chance(0.1)) {
                ServerRules rules = Defaults.of(ServerRules.class);
                rules.setTakesGuests(false);
                servers.put(host.id(), rules);
            }
        }
        settings.setServers(servers);
        settings.setGroups(Map.of(
                ACROSS,
                new GroupRules(random.chance(0.7) ? Spread.DOMAINS : null, null),
                PREFER_APART,
                new GroupRules(null, random.chance(0.3)),
                "together1",
                new GroupRules(null, random.chance(0.3))));
        settings.setSpareDomains(random.chance(0.3) ? 1 : null);
        settings.setCpuOvercommitRatio(random.chance(0.5) ? 1.25 : null);
        settings.setHeadroomMib(random.chance(0.3) ? 12_000.0 : null);
        settings.setHeadroomMhz(random.chance(0.3) ? 30_000.0 : null);
        settings.setBalance(random.chance(0.5));
    }

    void before(Decision decision, World.Host host) {
        if (decision.getKind() == DecisionKind.SLEEP) {
            judgeHeadroom(decision, host);
        }
        boolean arrives = decision.getKind() == DecisionKind.MIGRATE || decision.getKind() == DecisionKind.ADMIT;
        World.Guest guest = arrives ? world.guests.get(decision.getAppId()) : null;
        if (guest == null) {
            return;
        }
        hold("TAKES_NO_GUESTS", takesGuests(host), decision);
        if (world.hosts.values().stream().anyMatch(any -> world.nowMs < any.unknownUntilMs)) {
            return;
        }
        hold("CPU_RATIO", withinRatio(host, Stream.concat(others(guest, host), Stream.of(guest))), decision);
        if (spreads(guest)) {
            hold(
                    "ACROSS_DOMAINS",
                    domain(host) != null
                            && world.hosts.values().stream()
                                    .filter(other -> domain(host).equals(domain(other)))
                                    .flatMap(other -> others(guest, other))
                                    .noneMatch(this::spreads),
                    decision);
        }
        boolean optional =
                decision.getReason() == ReasonCode.CONSOLIDATION || decision.getReason() == ReasonCode.BALANCE;
        if (optional && guest.host != null && isIn(guest, PREFER_APART)) {
            hold("PREFERENCE_IS_KEPT", fellows(guest, host, false) <= fellows(guest, guest.host, true), decision);
        }
    }

    /** One that is on its way to or from the server counts only if that is asked for. */
    private long fellows(World.Guest guest, World.Host host, boolean moving) {
        return others(guest, host)
                .filter(other -> isIn(other, PREFER_APART))
                .filter(other -> moving
                        || log.stored(ActionState.class)
                                .noneMatch(action ->
                                        other.id.equals(action.getDecision().getAppId())))
                .count();
    }

    /** It counts on every host that may still be on, and on no demand, so it asks less than the leader must give. */
    private void judgeHeadroom(Decision sleep, World.Host host) {
        List<World.Host> left = world.hosts.values().stream()
                .filter(other -> other != host && takesGuests(other) && other.power != World.Power.OFF)
                .toList();
        double reportedMib = log.stored(ServerState.class)
                .flatMap(server -> server.getApps().stream())
                .mapToDouble(AppState::getMemoryMib)
                .sum();
        hold(
                "HEADROOM",
                !takesGuests(host)
                        || (keeps(left, world::memoryLimitMib, reportedMib, settings.getHeadroomMib())
                                && keeps(left, other -> other.profile.getCpuMhz(), 0, settings.getHeadroomMhz())),
                sleep);
    }

    private boolean keeps(List<World.Host> hosts, Function<World.Host, Double> size, double taken, Double headroom) {
        return headroom == null
                || hosts.stream()
                                .map(size)
                                .sorted(Comparator.reverseOrder())
                                .skip(settings.getSpareServers())
                                .reduce(0.0, Double::sum)
                        >= taken + headroom;
    }

    /** Once the cluster has settled. */
    void atEnd(FailoverStatus claimed) {
        if (settings.getSpareDomains() == null || (claimed != null && claimed.getUnprotected() > 0)) {
            return;
        }
        for (World.Host first : world.hosts.values()) {
            Predicate<World.Host> lost =
                    host -> domain(host) == null || domain(host).equals(domain(first));
            Map<World.Host, List<World.Guest>> survivors = new LinkedHashMap<>();
            world.hosts.values().stream()
                    .filter(host -> !lost.test(host) && host.power == World.Power.ON && takesGuests(host))
                    .forEach(host -> survivors.put(host, new ArrayList<>(world.on(host))));
            List<World.Guest> down = world.guests.values().stream()
                    .filter(guest -> guest.host != null && lost.test(guest.host) && !guest.rules.getPinned())
                    .sorted(Comparator.comparingDouble(guest -> -guest.memoryMib))
                    .toList();
            hold("SPARE_DOMAIN", restart(down, survivors, new HashSet<>()), "the loss of " + domain(first));
        }
    }

    /** Tries every place for every guest, by memory, sizes, labels and domains. */
    private boolean restart(List<World.Guest> down, Map<World.Host, List<World.Guest>> survivors, Set<String> tried) {
        if (down.isEmpty()) {
            return true;
        }
        World.Guest guest = down.get(0);
        for (World.Host host : survivors.keySet()) {
            boolean domainTaken = spreads(guest)
                    && survivors.entrySet().stream()
                            .filter(other -> domain(host).equals(domain(other.getKey())))
                            .anyMatch(other -> other.getValue().stream().anyMatch(this::spreads));
            List<World.Guest> held = survivors.get(host);
            held.add(guest);
            boolean found = !domainTaken
                    && host.profile.getLabels().containsAll(guest.rules.getRequiredLabels())
                    && held.stream().mapToDouble(each -> each.memoryMib).sum() <= world.memoryLimitMib(host)
                    && withinRatio(host, held.stream())
                    && tried.add(survivors.values().stream()
                            .map(this::summary)
                            .toList()
                            .toString())
                    && restart(down.subList(1, down.size()), survivors, tried);
            held.remove(guest);
            if (found) {
                return true;
            }
        }
        return false;
    }

    private String summary(List<World.Guest> held) {
        return held.stream().mapToDouble(guest -> guest.memoryMib).sum() + "/"
                + held.stream().mapToDouble(guest -> guest.sizeMhz).sum() + "/"
                + held.stream().anyMatch(this::spreads);
    }

    private boolean withinRatio(World.Host host, Stream<World.Guest> guests) {
        return settings.getCpuOvercommitRatio() == null
                || guests.mapToDouble(guest -> guest.sizeMhz).sum()
                        <= settings.getCpuOvercommitRatio() * host.profile.getCpuMhz();
    }

    private Stream<World.Guest> others(World.Guest guest, World.Host host) {
        return log.boundFor(host).stream().filter(other -> other != guest);
    }

    private boolean spreads(World.Guest guest) {
        return isIn(guest, ACROSS) && settings.getGroups().get(ACROSS).getAcross() == Spread.DOMAINS;
    }

    private static boolean isIn(World.Guest guest, String group) {
        return guest.rules.getAntiAffinityGroups().contains(group);
    }

    private static String domain(World.Host host) {
        return host.profile.getDomain();
    }

    private boolean takesGuests(World.Host host) {
        return !settings.getServers().containsKey(host.id());
    }

    private static void hold(String invariant, boolean condition, Object evidence) {
        if (!condition) {
            throw new AssertionError(invariant + ": " + evidence);
        }
    }
}
