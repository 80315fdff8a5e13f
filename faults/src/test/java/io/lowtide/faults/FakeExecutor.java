package io.lowtide.faults;

import io.lowtide.avro.ActionOutcome;
import io.lowtide.avro.AppLoad;
import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.OutcomeKind;
import io.lowtide.sam.ServerManager;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.BiConsumer;
import org.apache.avro.specific.SpecificRecord;

/** The servers' side: their managers report, and decisions are carried out, or fail. */
final class FakeExecutor {
    private final World world;
    private final SeededRandom random;
    private final BiConsumer<Long, SpecificRecord> send;
    double faultChance;

    FakeExecutor(World world, SeededRandom random, BiConsumer<Long, SpecificRecord> send) {
        this.world = world;
        this.random = random;
        this.send = send;
    }

    void report(World.Host host) {
        List<AppLoad> samples = samples(host);
        ServerManager.Cycle cycle = host.manager.cycle(world.nowMs, new ServerManager.Samples(samples, null));
        cycle.report().ifPresent(report -> send.accept(world.nowMs + host.skewMs, report));
        cycle.alert().ifPresent(alert -> send.accept(world.nowMs + host.skewMs, alert));
    }

    private List<AppLoad> samples(World.Host host) {
        // A guest that is being copied may show on its target already.
        return (random.chance(faultChance) ? world.onOrBoundFor(host) : world.on(host))
                .stream()
                        .map(guest -> new AppLoad(
                                guest.id,
                                random.chance(faultChance / 4) ? null : guest.sizeMhz * guest.load,
                                guest.sizeMhz,
                                guest.memoryMib,
                                guest.traits))
                        .toList();
    }

    void begin(Decision decision) {
        World.Host host = world.hosts.get(decision.getServerId());
        if (world.nowMs >= decision.getExpiresMs()
                || !world.handled.add(decision.getId())
                || host.power == World.Power.DEAD) {
            return;
        }
        Optional<String> refusal = refusal(decision, host);
        if (refusal.isPresent()) {
            answer(decision, OutcomeKind.REFUSED);
            return;
        }
        host.manager.accept(decision);
        long takesMs = switch (decision.getKind()) {
            case MIGRATE ->
                (long) (1000 * decision.getMemoryMib() / world.settings.getMigrationMibPerSecond())
                        + random.nextInt(20_000);
            case WAKE -> host.profile.getWakeMs();
            default -> 0;
        };
        if (decision.getKind() == DecisionKind.WAKE && random.chance(2 * faultChance)) {
            return;
        }
        host.power = decision.getKind() == DecisionKind.WAKE && host.power == World.Power.OFF
                ? World.Power.WAKING
                : host.power;
        world.jobs.add(new World.Job(decision, world.nowMs + takesMs));
        finishDue();
    }

    private Optional<String> refusal(Decision decision, World.Host host) {
        if (decision.getKind() == DecisionKind.WAKE) {
            return Optional.empty();
        }
        World.Guest guest = decision.getAppId() == null ? null : world.guests.get(decision.getAppId());
        boolean elsewhere = decision.getAppId() != null
                && (guest == null
                        || world.busy(guest)
                        || !Objects.equals(decision.getSourceServerId(), guest.host == null ? null : guest.host.id()));
        boolean occupied =
                decision.getKind() == DecisionKind.SLEEP && !world.on(host).isEmpty();
        return host.power != World.Power.ON || elsewhere || occupied || random.chance(faultChance)
                ? Optional.of("no")
                : host.manager.refusal(decision);
    }

    void finishDue() {
        for (World.Job job : List.copyOf(world.jobs)) {
            if (job.endMs() <= world.nowMs) {
                end(job, !random.chance(faultChance));
            }
        }
    }

    void end(World.Job job, boolean done) {
        Decision decision = job.decision();
        World.Host host = world.hosts.get(decision.getServerId());
        world.jobs.remove(job);
        host.manager.end(decision, done);
        if (decision.getKind() == DecisionKind.WAKE && host.power == World.Power.WAKING) {
            host.power = done ? World.Power.ON : World.Power.OFF;
        } else if (done && decision.getKind() == DecisionKind.SLEEP) {
            host.power = World.Power.OFF;
        } else if (done && decision.getAppId() != null) {
            World.Guest guest = world.guests.get(decision.getAppId());
            if (guest.host != null) {
                guest.host.manager.left(guest.id);
                guest.movedMs = world.nowMs;
            }
            guest.host = host;
        }
        // A command may report failure after it has done its work.
        boolean misreported = decision.getAppId() != null && random.chance(faultChance / 2);
        answer(decision, done && !misreported ? OutcomeKind.DONE : OutcomeKind.FAILED);
    }

    private void answer(Decision decision, OutcomeKind kind) {
        send.accept(world.nowMs, new ActionOutcome(decision.getId(), kind, ""));
    }
}
