package io.lowtide.agent;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.ServerProfile;
import io.lowtide.avro.Trust;
import io.lowtide.config.ServerSize;
import io.lowtide.platform.KnownServers;
import io.lowtide.platform.MachineIdentity;
import io.lowtide.platform.PowerReading;
import java.io.IOException;
import java.util.Set;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Servers that leave the cluster, or come back under another name. */
class ServerRosterTest extends OneAgent {
    private static final MachineIdentity MACHINE = MachineIdentity.of("4c4c4544-0042-3510-8054-b4c04f4e3132");

    @BeforeEach
    void addC() {
        platform.show("c");
        platform.identities.put("c", MACHINE);
        watch(10);
    }

    private void putCToSleep() {
        decide(decision(DecisionKind.SLEEP, null, null, "c"));
        platform.hosts.remove("c");
        platform.powerOf.put("c", PowerReading.OFF);
        watch(20);
    }

    private void assertThatForgettingCLasts() throws IOException {
        forgotten.add("c");
        watch(70);
        events.clear();
        watch(700);
        assertThat(sent(ServerProfile.class))
                .extracting("serverId")
                .contains("a")
                .doesNotContain("c");
        restart(Trust.POWER);
        watch(20);
        assertThat(sent(ServerProfile.class))
                .extracting("serverId")
                .contains("a")
                .doesNotContain("c");
        assertThat(new ServerNotes(journal).servers()).doesNotContain("c");
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aServerThatHasLeftItsPlatformIsDroppedOnceItIsForgotten(boolean listIsComplete) throws IOException {
        platform.hosts.remove("c");
        platform.known = new KnownServers(Set.of("a", "b"), listIsComplete);
        watch(700);
        assertThat(profile("c").getUnlisted()).isTrue();
        assertThat(profile("c").getTroubles() != null).isEqualTo(listIsComplete);
        assertThatForgettingCLasts();
    }

    @Test
    void aSleeperThatIsTakenOutIsATroubleAndNotCountedOnUntilItIsPutBack() throws IOException {
        putCToSleep();
        platform.known = new KnownServers(Set.of("a", "b"), true);
        restart(Trust.POWER);
        watch(700);
        assertThat(profile("c").getTrust()).isEqualTo(Trust.MOVE);
        assertThat(profile("c").getTroubles().values())
                .singleElement()
                .asString()
                .contains("cannot be woken. Put it back in lowtide.yaml", "'lowtide forget c'");

        platform.known = new KnownServers(Set.of("a", "b", "c"), true);
        watch(10);
        assertThat(profile("c")).extracting("trust", "troubles", "unlisted").containsExactly(Trust.POWER, null, null);
    }

    @Test
    void aSleeperThatMonitoringDoesNotListIsATroubleOnlyWithoutAWayToWakeIt() throws IOException {
        putCToSleep();
        restart(Trust.POWER);
        watch(20);
        assertThat(profile("c")).extracting("trust", "troubles").containsExactly(Trust.POWER, null);

        platform.unswitchable = "c";
        restart(Trust.POWER);
        watch(20);
        assertThat(profile("c").getTrust()).isEqualTo(Trust.MOVE);
        assertThat(profile("c").getTroubles().get("stranded")).contains(". Put that back", "'lowtide forget c'");
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aRenamedServerIsKnownByItsUuidAndStaysForgottenThoughMembersListsIt(boolean listIsComplete)
            throws IOException {
        members.put("c", ServerSize.UNKNOWN);
        platform.hosts.remove("c");
        platform.show("d");
        platform.identities.put("d", MACHINE);
        platform.known = new KnownServers(Set.of("a", "b", "d"), listIsComplete);
        restart(Trust.POWER);
        assertThat(profile("c").getTroubles().values())
                .containsExactly("it has been renamed, since d has its UUID. Run 'lowtide forget c'");
        assertThatForgettingCLasts();
    }

    @Test
    void aListedSleeperWhoseUuidAnotherBoardSharesIsNotTakenForRenamed() {
        members.put("c", ServerSize.UNKNOWN);
        platform.identities.put("a", MACHINE);
        putCToSleep();
        assertThat(profile("c")).extracting("troubles", "unlisted").containsOnlyNulls();
    }
}
