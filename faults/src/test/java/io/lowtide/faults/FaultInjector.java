package io.lowtide.faults;

import io.lowtide.avro.AdmissionRequest;
import io.lowtide.avro.ApplicationStopped;
import io.lowtide.avro.CommandKind;
import io.lowtide.avro.Decision;
import io.lowtide.avro.OperatorCommand;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.apache.avro.specific.SpecificRecord;

/** What happens to a cluster besides decisions: arrivals, ends, crowds, deaths, wrong clocks and operators. */
final class FaultInjector {
    private final World world;
    private final SeededRandom random;
    private final FakeExecutor executor;
    private final Consumer<SpecificRecord> send;
    private final Consumer<SpecificRecord> command;

    FaultInjector(
            World world,
            SeededRandom random,
            FakeExecutor executor,
            Consumer<SpecificRecord> send,
            Consumer<SpecificRecord> command) {
        this.world = world;
        this.random = random;
        this.executor = executor;
        this.send = send;
        this.command = command;
    }

    void arrive() {
        World.Guest guest = random.guest();
        world.guests.put(guest.id, guest);
        send.accept(new AdmissionRequest("for-" + guest.id, guest.id, guest.sizeMhz, guest.memoryMib, guest.traits));
    }

    void strike() {
        World.Host host = random.pick(world.hosts.values());
        World.Guest guest = random.pick(world.guests.values());
        guest.load = Math.max(0.02, Math.min(1, guest.load + 0.2 * random.nextGaussian()));
        if (random.chance(0.08)) {
            arrive();
        }
        if (random.chance(0.1) && guest.host != null && world.guests.size() > 1) {
            remove(guest);
            send.accept(new ApplicationStopped(guest.id));
        }
        if (random.chance(0.02)) {
            double load = random.chance(0.5) ? 0.9 : 0.08;
            world.guests.values().forEach(each -> each.load = random.chance(0.7) ? load : each.load);
        }
        if (random.chance(0.01)) {
            host.skewMs = (long) (random.nextGaussian() * 3_600_000);
        }
        if (random.chance(0.006)
                && host.power == World.Power.ON
                && world.on(host).size() < world.guests.size()) {
            world.on(host).forEach(this::remove);
            abort(job -> host.id().equals(job.getServerId()));
            host.power = World.Power.DEAD;
        } else if (random.chance(0.1)) {
            revive(host);
        }
        if (random.chance(0.03)) {
            moveByHand(guest, host);
        }
        if (random.chance(0.015)) {
            command.accept(
                    new OperatorCommand(random.chance(0.5) ? CommandKind.DRAIN : CommandKind.UNDRAIN, host.id(), null));
        }
        if (random.chance(0.04)) {
            command.accept(
                    new OperatorCommand(random.chance(0.12) ? CommandKind.PAUSE : CommandKind.RESUME, null, null));
        }
    }

    void revive(World.Host host) {
        host.power = host.power == World.Power.DEAD ? World.Power.ON : host.power;
    }

    private void remove(World.Guest guest) {
        abort(job -> guest.id.equals(job.getAppId()));
        guest.host.manager.left(guest.id);
        guest.host = null;
        world.guests.remove(guest.id);
    }

    private void abort(Predicate<Decision> chosen) {
        List.copyOf(world.jobs).stream()
                .filter(job -> chosen.test(job.decision()))
                .forEach(job -> executor.end(job, false));
    }

    private void moveByHand(World.Guest guest, World.Host target) {
        if (guest.host != null && guest.host != target && target.power == World.Power.ON && !world.busy(guest)) {
            // Each of the two servers has to be heard, in the right order, before the leader can know.
            target.unknownUntilMs = world.nowMs + world.silenceMs() + Network.MOST_DELAY_MS;
            guest.host.unknownUntilMs = target.unknownUntilMs;
            guest.host.manager.left(guest.id);
            guest.host = target;
        }
    }
}
