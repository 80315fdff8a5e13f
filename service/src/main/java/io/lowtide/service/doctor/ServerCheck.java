package io.lowtide.service.doctor;

import io.lowtide.agent.ServerNotes;
import io.lowtide.agent.gate.Pairing;
import io.lowtide.agent.gate.ShutdownGate;
import io.lowtide.avro.ServerProfile;
import io.lowtide.avro.Trust;
import io.lowtide.config.Inventory;
import io.lowtide.config.ServerSize;
import io.lowtide.model.Units;
import io.lowtide.platform.Duty;
import io.lowtide.platform.Finding;
import io.lowtide.platform.HostReading;
import io.lowtide.platform.HostRules;
import io.lowtide.platform.MachineIdentity;
import io.lowtide.platform.Platform;
import io.lowtide.platform.PowerInspection;
import io.lowtide.platform.PowerMeter;
import io.lowtide.platform.PowerReading;
import io.lowtide.platform.Problem;
import io.lowtide.platform.Remedy;
import io.lowtide.replay.outlook.SleepProspects;
import io.lowtide.service.options.PlatformOptions;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;

/** Says of each server whether it can be used, and whether the agent's gate would let it sleep. The hosts are those that answer. */
record ServerCheck(
        PlatformOptions.Chosen chosen,
        Map<String, HostReading> hosts,
        Inventory inventory,
        ServerNotes notes,
        Checklist list) {

    private record Power(PowerReading reading, PowerInspection inspection) {}

    /** Returns what keeps each on. */
    SleepProspects run(Set<String> servers) {
        Platform platform = chosen.platform();
        Map<String, MachineIdentity> seen = platform.observer().identities();
        Map<String, MachineIdentity> identities = new HashMap<>();
        Map<String, CompletableFuture<Power>> answers = new TreeMap<>();
        for (String id : servers) {
            identities.put(id, notes.identity(id, seen.get(id)));
            answers.put(
                    id,
                    platform.power()
                            .readPower(id)
                            .thenCompose(reading -> platform.power()
                                    .inspectPower(id)
                                    .thenApply(inspection -> new Power(reading, inspection))));
        }
        Pairing.Judge judge = new Pairing.Judge(
                identities,
                answers.values().stream()
                        .map(answer -> answer.join().inspection())
                        .toList());
        Map<String, HostRules> rules = platform.observer().rules();
        SleepProspects sleep = new SleepProspects();
        answers.forEach((id, answer) -> {
            Power power = answer.join();
            PowerInspection.Bmc bmc = power.inspection().bmc();
            Pairing pairing = bmc == null ? Pairing.UNPROVEN : judge.of(id, bmc, notes.wentOffTogether(id, bmc));
            HostReading host = hosts.get(id);
            HostRules own = rules.getOrDefault(id, HostRules.NONE);
            ServerSize size = host != null && host.cores() > 0
                    ? new ServerSize(host.cores(), host.memoryMib())
                    : sizeOfSilent(id, own);
            Optional<ServerProfile> profile = inventory.profile(id, size.cores(), size.memoryMib());
            if (host == null) {
                checkSilent(id, power, pairing);
                sleep.add(
                        id,
                        own,
                        List.of(),
                        profile,
                        Stream.ofNullable(power.inspection().wake().problem()).toList());
            } else {
                ShutdownGate server =
                        new ShutdownGate(host, own, power.reading(), power.inspection(), pairing, this::hostOf);
                checkAnswering(server);
                sleep.add(
                        id,
                        own,
                        host.activeGuests(),
                        profile,
                        Stream.of(
                                        Optional.ofNullable(host.listing().doubt())
                                                .map(Problem::new),
                                        server.duty(),
                                        server.powerProblem())
                                .flatMap(Optional::stream)
                                .toList());
            }
        });
        return sleep;
    }

    private ServerSize sizeOfSilent(String id, HostRules rules) {
        HostRules.Allocatable known = rules.allocatable();
        return known != null
                ? new ServerSize(known.cores(), known.memoryMib())
                : notes.size(id).orElseGet(() -> inventory.members().getOrDefault(id, ServerSize.UNKNOWN));
    }

    private Optional<String> hostOf(String guestId) {
        return hosts.values().stream()
                .filter(host -> host.holds(guestId))
                .map(HostReading::id)
                .findFirst();
    }

    private void checkAnswering(ShutdownGate server) {
        HostReading host = server.host();
        String id = host.id();
        if (host.listing().doubt() != null) {
            list.fail(id + " cannot be used: " + host.listing().doubt());
        } else {
            list.ok(id + " answers, with " + Units.count(host.activeGuests().size(), "guest"));
        }
        ServerSize listed = inventory.members().getOrDefault(id, ServerSize.UNKNOWN);
        if (inventory
                .profile(id, Math.max(host.cores(), listed.cores()), host.memoryMib())
                .isEmpty()) {
            list.fail("The size of " + id + " is not known. Give its cpu_mhz in --servers");
        }
        String staysOn = id + " is never put to sleep, since ";
        boolean passing = server.rules().duties().stream()
                .findFirst()
                .filter(duty -> duty.term() == Duty.Term.UNTIL_JOB_ENDS)
                .isPresent();
        server.duty()
                .ifPresent(duty -> list.add(Finding.of(
                        passing ? Finding.Severity.OK : Finding.Severity.NOTE,
                        passing ? id + " is awake for now, since " : staysOn,
                        duty)));
        server.powerProblem()
                .ifPresentOrElse(
                        problem -> list.add(Finding.of(
                                severity(id, problem, new Power(server.power(), server.inspection())),
                                staysOn,
                                problem)),
                        () -> list.ok(id + wayToWake(server.power(), server.pairing()) + watts(id)));
    }

    private void checkSilent(String id, Power power, Pairing pairing) {
        PowerReading.State state = pairing.mistake().isPresent()
                ? PowerReading.State.FAILED
                : power.reading().state();
        if (state == PowerReading.State.OFF) {
            list.ok(id + " is off");
        } else if (state == PowerReading.State.ON) {
            list.fail(id
                    + " does not answer, although its BMC says that it is on. If it is not just starting or shutting down, check "
                    + (chosen.driver().addressedServers().contains(id)
                            ? "its address, and that this user can connect to it without a password"
                            : "why " + chosen.driver().flag() + " shows nothing of it"));
        } else if (chosen.driver().addressedServers().contains(id) && !notes.putToSleep(id)) {
            list.fail(
                    id
                            + " does not answer, and is not known to be off. Check its address, and that this user can connect to it without a password");
        } else {
            list.warn(id + " does not answer"
                    + (notes.putToSleep(id)
                            ? ", since Lowtide has put it to sleep"
                            : notes.servers().contains(id)
                                    ? ", and Lowtide has no note of having put it to sleep. Check whether it has failed"
                                    : ", and is taken for asleep"));
        }
        pairing.mistake()
                .or(() -> state == PowerReading.State.FAILED
                        ? Optional.of(new Problem(power.reading().problem()))
                        : Optional.ofNullable(power.inspection().wake().problem()))
                .ifPresentOrElse(
                        problem -> list.add(
                                Finding.of(severity(id, problem, power), id + " could not be woken: ", problem)),
                        () -> list.ok(id + wayToWake(power.reading(), pairing) + watts(id)));
    }

    /** A wrong or broken BMC fails at any trust. One that cannot switch its server matters only at the trust "power". */
    private Finding.Severity severity(String id, Problem problem, Power power) {
        boolean mistake = problem.remedy().equals(Remedy.CORRECT_BMC_ADDRESS)
                || power.reading().state() == PowerReading.State.FAILED;
        PowerInspection.Bmc bmc = power.inspection().bmc();
        boolean meantToSleep = chosen.options().trust() == Trust.POWER
                && chosen.platform().power().controls(id)
                && power.inspection().anyRoute()
                && (bmc == null || !problem.remedy().equals(Pairing.confirmation(id, bmc)));
        return mistake || meantToSleep ? Finding.Severity.FAIL : Finding.Severity.NOTE;
    }

    private static String wayToWake(PowerReading reading, Pairing pairing) {
        if (reading.state() == PowerReading.State.UNSUPPORTED) {
            return " has a way to wake, which was not tried";
        }
        return " has a BMC that answers"
                + switch (pairing.proof()) {
                    case SAME_IDENTITY -> ", and is its own by UUID or serial number";
                    case WENT_OFF_TOGETHER -> ", and was seen to go off with it";
                    case OPERATORS_WORD -> ", and is its own by your word";
                    case NONE, WRONG, OTHER_IDENTITY -> "";
                };
    }

    private String watts(String id) {
        PowerMeter meter = chosen.platform().meter();
        OptionalDouble watts = meter.meters(id) ? meter.readWatts(id).join() : OptionalDouble.empty();
        return watts.isPresent() ? ". It draws " + Units.watts(watts.getAsDouble()) : ". It has no meter";
    }
}
