package io.lowtide.faults;

import io.lowtide.avro.AppTraits;
import io.lowtide.avro.PlacementRules;
import io.lowtide.avro.PolicyName;
import io.lowtide.avro.ServerProfile;
import io.lowtide.avro.Settings;
import io.lowtide.config.InventoryReader;
import io.lowtide.config.Profiles;
import io.lowtide.event.Defaults;
import java.util.Collection;
import java.util.List;
import java.util.Random;
import java.util.SplittableRandom;

/** Draws a cluster, its settings and its guests from a seed. */
final class SeededRandom extends Random {
    private static final long serialVersionUID = 1;
    /** Proxmox needs numbers for names. */
    String guestPrefix = "g";

    double chanceOfPortable;

    /** 0 leaves it to chance. */
    int hosts;

    private int guests;

    SeededRandom(long seed) {
        super(new SplittableRandom(seed).nextLong());
    }

    boolean chance(double probability) {
        return nextDouble() < probability;
    }

    <T> T pick(Collection<T> items) {
        return List.copyOf(items).get(nextInt(items.size()));
    }

    World world() {
        Settings settings = Defaults.settings();
        settings.setPolicy(chance(0.5) ? PolicyName.ADAPTIVE : PolicyName.PAPER);
        settings.setIntervalSeconds(30);
        settings.setActionTimeoutSeconds(60);
        settings.setRestSeconds(pick(List.of(0, 120)));
        settings.setMinAwakeSeconds(pick(List.of(0, 90)));
        settings.setMinAsleepSeconds(pick(List.of(0, 90)));
        settings.setMinAwakeServers(1 + nextInt(3));
        settings.setSpareServers(nextInt(2));
        settings.setMaxMigrationsPerServer(1 + nextInt(3));
        settings.setMaxMigrationsPerCluster(1 + nextInt(6));
        settings.setMemoryOvercommitRatio(pick(List.of(1.0, 1.25)));
        settings.setMigrationMibPerSecond(200);
        // The run starts at 08:00.
        settings.setConsolidationHours(chance(0.25) ? List.of("08:00-08:10", "08:20-07:00") : List.of());
        // A run is too short for a sleep to repay its usual costs, and would otherwise have few actions to disturb.
        if (chance(0.8)) {
            settings.setMoveWhPerGib(0.0);
            settings.setPowerCycleWh(0.0);
        }
        settings.setMaxMovesPerDay(pick(List.of(10, 1000, 1000, 1000)));
        World world = new World(settings);
        for (int number = hosts > 0 ? hosts : 6 + nextInt(5); number > 0; number--) {
            ServerProfile profile =
                    Profiles.generic("s" + number, pick(List.of(8000, 12_000)), pick(List.of(8192.0, 16_384.0)));
            profile.setWakeMs(pick(List.of(0L, 40_000L)));
            profile.setLabels(chance(0.5) ? List.of("gpu") : List.of());
            profile.setNeverSleep(chance(0.08));
            profile.setFrequencySteps(chance(0.2) ? InventoryReader.paperSteps() : List.of());
            world.hosts.put(profile.getServerId(), new World.Host(profile, settings));
        }
        return world;
    }

    World.Guest guest() {
        World.Guest guest = new World.Guest();
        guest.id = guestPrefix + ++guests;
        guest.sizeMhz = pick(List.of(1000, 2000, 4000));
        guest.memoryMib = pick(List.of(512, 1024, 3072));
        guest.load = 0.05 + 0.5 * nextDouble();
        guest.rules = new PlacementRules(
                chance(0.04),
                chance(0.12) ? "together" + nextInt(2) : null,
                chance(0.2) ? List.of("apart" + nextInt(2)) : List.of(),
                chance(0.12) ? List.of("gpu") : List.of());
        guest.rules.setPortable(chanceOfPortable > 0 && chance(chanceOfPortable));
        guest.traits = new AppTraits(null, null, null, guest.rules, null);
        return guest;
    }
}
