package io.lowtide.agent;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import io.lowtide.avro.CommandKind;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.LoadReport;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.avro.ServerProfile;
import io.lowtide.avro.Trust;
import io.lowtide.platform.GuestState;
import io.lowtide.platform.MachineIdentity;
import io.lowtide.platform.PowerInspection;
import io.lowtide.platform.PowerReading;
import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What keeps an empty server on, and what follows when a BMC turns out to be another machine's. */
class ShutdownGateTest extends OneAgent {
    private void giveBAbmc(String address, String serial, boolean confirmed) {
        platform.inspections.put(
                "b",
                new PowerInspection(
                        PowerInspection.Route.BMC,
                        PowerInspection.Route.BMC,
                        new PowerInspection.Bmc(address, MachineIdentity.of(serial), confirmed)));
    }

    private void sleepB() {
        decide(decision(DecisionKind.SLEEP, null, null, "b"));
    }

    @ParameterizedTest
    @CsvSource({
        "SN-B-1, SN-B-1, false, ",
        "SN-B-1, SN-A-1, false, is that of a",
        "SN-B-1, SN-A-1, true, is that of a",
        "SN-B-1, SN-ELSEWHERE, false, gives another UUID or serial number",
        "SN-B-1, SN-ELSEWHERE, true, gives another UUID or serial number",
        "SN-B-1, 4C4C4544-0042-3510-8054-B4C04F4E3732, true, ",
        "SN-B-1, '', false, list b with b-bmc under --paired-bmc",
        "'', SN-B-1, false, list b with b-bmc under --paired-bmc",
        "SN-A-1, SN-A-1, false, list b with b-bmc under --paired-bmc",
        "'', '', true, "
    })
    void onlyAPairedBmcIsAskedToShutDown(String hostSays, String bmcSays, boolean confirmed, String refusal)
            throws IOException {
        platform.identities.putAll(Map.of("a", MachineIdentity.of("SN-A-1"), "b", MachineIdentity.of(hostSays)));
        giveBAbmc("b-bmc", bmcSays, confirmed);
        restart(Trust.POWER);
        sleepB();
        if (refusal == null) {
            assertThat(platform.commands).containsExactly("off b");
            assertThat(profile("b").getKeepAwakeReason()).isNull();
        } else {
            assertThat(platform.commands).isEmpty();
            assertThat(outcomes())
                    .singleElement()
                    .asString()
                    .startsWith("REFUSED")
                    .contains(refusal);
            assertThat(profile("b").getKeepAwakeReason()).contains(refusal);
        }
    }

    @Test
    void anAddressThatHasComeToLeadElsewhereIsFoundOutJustBeforeTheShutdown() throws IOException {
        platform.identities.putAll(Map.of("a", MachineIdentity.of("SN-A-1"), "b", MachineIdentity.of("SN-B-1")));
        giveBAbmc("b-bmc", "SN-B-1", false);
        restart(Trust.POWER);
        giveBAbmc("b-bmc", "SN-A-1", false);
        sleepB();
        assertThat(platform.commands).isEmpty();
        assertThat(profile("b").getTroubles()).containsOnlyKeys("power");
    }

    @ParameterizedTest
    @CsvSource({"false, b-bmc, true", "true, b-bmc, false", "false, other-bmc, false"})
    void goingOffTogetherPairsThatAddressUnlessAnotherServerWentSilentToo(
            boolean aSilent, String laterAddress, boolean paired) throws IOException {
        giveBAbmc("b-bmc", "", false);
        restart(Trust.ADVISE);
        watch(60);
        platform.hosts.keySet().removeIf(id -> id.equals("b") || aSilent);
        platform.power = PowerReading.OFF;
        watch(60);
        platform.show("a", guest("x"));
        platform.show("b");
        platform.power = PowerReading.ON;
        giveBAbmc(laterAddress, "", false);
        restart(Trust.POWER);
        sleepB();
        assertThat(platform.commands.contains("off b")).isEqualTo(paired);
    }

    @Test
    void aBmcThatGoesOffWhileItsServerAnswersIsSwitchedOnAgainAndTheClusterPaused() throws IOException {
        giveBAbmc("b-bmc", "", true);
        sleepB();
        platform.power = PowerReading.OFF;
        pass(25);
        assertThat(outcomes())
                .singleElement()
                .asString()
                .startsWith("FAILED its BMC says that it is off while it answers");
        assertThat(platform.commands).containsExactly("off b", "on b");

        // The agent dies before its pause has reached Kafka, and the other machine is up again.
        platform.power = PowerReading.ON;
        restart(Trust.POWER);
        sleepB();
        assertThat(platform.commands).containsExactly("off b", "on b");
        assertThat(sent(OperatorCommand.class)).extracting("kind", "serverId").contains(tuple(CommandKind.PAUSE, "b"));

        paused = true;
        pass(35);
        paused = false;
        events.clear();
        pass(60);
        assertThat(sent(OperatorCommand.class)).allMatch(command -> command.getKind() == CommandKind.LEASE);
    }

    @Test
    void monitoringThatShowsAServerForSomeMinutesAfterItIsOffIsNoContradiction() {
        platform.lag = Duration.ofMinutes(5);
        platform.power = PowerReading.OFF;
        watch(290);
        platform.hosts.remove("b");
        watch(600);
        assertThat(platform.commands).isEmpty();
        assertThat(sent(ServerProfile.class))
                .allMatch(profile -> profile.getTroubles() == null && profile.getKeepAwakeReason() == null);
    }

    @Test
    void thePlatformHasTheLastWordAndIsToldWhoElseIsShuttingDown() {
        platform.show("c");
        watch(10);
        decide(decision(DecisionKind.SLEEP, null, null, "c"));
        platform.objection = "no quorum without ";
        sleepB();
        assertThat(outcomes()).containsExactly("REFUSED no quorum without [c]");
    }

    @Test
    void aGuestThatComesOntoAServerDuringItsShutdownIsReportedAtOnce() {
        sleepB();
        events.clear();
        platform.show("b", guest("late"));
        pass(5);
        assertThat(sent(LoadReport.class)).singleElement().asString().contains("late");
        assertThat(outcomes()).containsExactly("FAILED late came onto it after it was told to shut down");
    }

    @Test
    void aServerWhoseWakeWouldStartAGuestStaysOnButIsNotWokenForThat() {
        platform.show("b", guest("x").in(GuestState.STOPPED).withAutostart(true));
        watch(10);
        assertThat(profile("b").getKeepAwakeReason())
                .startsWith("a wake would start x, which is defined on it with autostart and runs on a");
        sleepB();
        platform.hosts.remove("b");
        platform.power = PowerReading.OFF;
        watch(10);
        assertThat(profile("b").getKeepAwakeReason()).isNull();
        assertThat(platform.commands).isEmpty();
    }

    @Test
    void aBmcThatFailsIsToldOfByAnAgentThatHasNeverHadTelemetry() throws IOException {
        platform.outage = true;
        platform.power = PowerReading.failed("its BMC refused the password");
        restart(Trust.POWER);
        watch(90);
        assertThat(profile("b").getTroubles().values())
                .containsExactly("it could not be woken, since its BMC refused the password");
    }

    @Test
    void aSerialNumberThatTheBmcsOfOneEnclosureShareDoesNotMakeASleeperUnwakeable() throws IOException {
        MachineIdentity a = MachineIdentity.of("4C4C4544-0042-3510-8054-B4C04F4E3731", "ENCLOSURE-7");
        MachineIdentity b = MachineIdentity.of("4C4C4544-0042-3510-8054-B4C04F4E3732", "ENCLOSURE-7");
        platform.identities.put("a", a);
        Map.of("a", a, "b", b)
                .forEach((id, identity) -> platform.inspections.put(
                        id,
                        new PowerInspection(
                                PowerInspection.Route.BMC,
                                PowerInspection.Route.BMC,
                                new PowerInspection.Bmc(id + "-bmc", identity, false))));
        platform.hosts.remove("b");
        platform.power = PowerReading.OFF;
        restart(Trust.POWER);
        decide(decision(DecisionKind.WAKE, null, null, "b"));
        assertThat(platform.commands).containsExactly("on b");
        assertThat(profile("a").getKeepAwakeReason()).isNull();
    }

    @Test
    void aWakeIsNotSentToABmcThatHasBecomeAnothersSinceItsLastInspection() throws IOException {
        MachineIdentity a = MachineIdentity.of("4C4C4544-0042-3510-8054-B4C04F4E3731");
        platform.identities.put("a", a);
        giveBAbmc("b-bmc", "", true);
        platform.hosts.remove("b");
        platform.power = PowerReading.OFF;
        restart(Trust.POWER);
        watch(10);
        platform.inspections.put(
                "b",
                new PowerInspection(
                        PowerInspection.Route.BMC,
                        PowerInspection.Route.BMC,
                        new PowerInspection.Bmc("b-bmc", a, true)));

        decide(decision(DecisionKind.WAKE, null, null, "b"));

        assertThat(outcomes())
                .singleElement()
                .asString()
                .startsWith("REFUSED the BMC that was given for it is that of a");
        assertThat(platform.commands).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({"x, , true", "x, false, false", "unused, , false"})
    void aDefinitionThatAMoveLeftBehindKeepsItsServerOnUnlessItIsKnownNotToAutostart(
            String id, Boolean flag, boolean staysOn) {
        platform.show("b", guest(id).in(GuestState.STOPPED).withAutostart(flag));
        watch(10);
        sleepB();
        assertThat(platform.commands.isEmpty()).isEqualTo(staysOn);
    }

    @Test
    void aMachineThatLowtideDidNotShutDownIsNotSwitchedOnThroughAWrongBmc() throws IOException {
        giveBAbmc("b-bmc", "", true);
        platform.power = PowerReading.OFF;
        watch(120);
        assertThat(sent(OperatorCommand.class)).extracting("kind", "serverId").contains(tuple(CommandKind.PAUSE, "b"));
        assertThat(platform.commands).isEmpty();
    }

    @Test
    void theOwnerOfAWrongBmcIsNotSwitchedOnToStartASecondCopyOfAGuest() throws IOException {
        platform.show("c", guest("db").withAutostart(true));
        platform.identities.put("c", MachineIdentity.of("SN-C-1"));
        giveBAbmc("c-bmc", "SN-C-1", false);
        restart(Trust.POWER);
        platform.hosts.remove("c");
        platform.show("a", guest("db"));
        platform.power = PowerReading.OFF;
        watch(120);
        assertThat(sent(OperatorCommand.class)).extracting("kind", "serverId").contains(tuple(CommandKind.PAUSE, "b"));
        assertThat(platform.commands).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"ADVISE", "POWER"})
    void aServerThatCannotBeSwitchedBesideOneThatCanIsKeptBeforeItsInspectionHasCome(Trust trust) throws IOException {
        platform.unswitchable = "a";
        restart(trust);

        assertThat(profile("a").getKeepAwakeReason()).contains("there is no way to wake it");
        assertThat(profile("b").getKeepAwakeReason()).isNull();
    }
}
