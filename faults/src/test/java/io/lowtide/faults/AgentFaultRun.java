package io.lowtide.faults;

import io.lowtide.avro.Approval;
import io.lowtide.avro.CommandKind;
import io.lowtide.avro.Decision;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.event.Defaults;
import io.lowtide.platform.Platform;
import java.util.List;
import org.apache.avro.specific.SpecificRecord;

/** One cluster, which the agent reaches through a hypervisor, through monitoring and hooks, or through Proxmox. */
final class AgentFaultRun extends HardwareFaultRun {
    private final FaultyCluster cluster;
    /** Null unless the agent goes through Proxmox. */
    private final ProxmoxOnWorld proxmox;

    /** -1 in a run without a backup. */
    private int backupStep;

    private final int restoreStep;
    private Runnable restore;

    AgentFaultRun(long seed, boolean throughProxmox, Plant plant) {
        super(seed, !throughProxmox && seed % 100 == 7 ? 40 : 0, throughProxmox ? 0 : 0.5, throughProxmox);
        platform.chanceOfAutostart = throughProxmox || platform.monitored ? 0 : 0.25;
        backupStep = !throughProxmox && random.chance(0.2) ? 10 + random.nextInt(100) : -1;
        restoreStep = backupStep + 20 + random.nextInt(120);
        random.guestPrefix = throughProxmox ? "10" : "g";
        proxmox = throughProxmox ? new ProxmoxOnWorld(world, random, platform, plant) : null;
        cluster = new FaultyCluster(
                "c",
                random,
                checker,
                world.hosts.values(),
                () -> throughProxmox ? proxmox.driver() : new Platform(platform, platform, platform),
                plant);
        cluster.outage = () -> throughProxmox ? !checker.calm() : world.nowMs < platform.outageUntilMs;
        // A Proxmox node that hangs stays a member of its cluster.
        cluster.seen = throughProxmox ? host -> host.power == World.Power.ON : platform::seen;
        clusters.add(cluster);
    }

    AgentFaultRun withApproval(Approval approval) {
        world.settings.setApproval(approval);
        cluster.append(new OperatorCommand(CommandKind.CONFIGURE, null, Defaults.copy(world.settings)));
        cluster.approvals = new ApprovalChecker(approval, random, checker);
        // That checker follows one unbroken log.
        backupStep = -1;
        return this;
    }

    @Override
    List<Decision> run() {
        List<Decision> decisions = super.run();
        if (proxmox != null) {
            proxmox.traps.atEnd(decisions);
        }
        return decisions;
    }

    @Override
    void fromOperator(SpecificRecord body) {
        cluster.append(body);
    }

    @Override
    void strike() {
        if (step == backupStep) {
            restore = cluster.backUp();
        } else if (step == restoreStep && restore != null) {
            faults.loseAHostAndRestartItsGuestsByHand();
            restore.run();
            faults.repeatOrders();
        }
        if (cluster.agents.get(0).isDown() && cluster.lastDecisionMs == world.nowMs && random.chance(0.3)) {
            // The agent comes back to a decision that has not expired, but has been forbidden since.
            faults.setPaused(true);
            cluster.agents.get(0).startIn(30_000);
        }
        if (proxmox != null && random.chance(0.01)) {
            random.pick(world.hosts.values()).blindUntilMs = world.nowMs + random.nextInt(900_000);
        }
    }

    @Override
    void beforeClusters() {
        if (proxmox != null) {
            proxmox.requireUnbroken();
            proxmox.defineNewGuests();
            proxmox.disturbNowAndThen(checker.calm());
        }
    }
}
