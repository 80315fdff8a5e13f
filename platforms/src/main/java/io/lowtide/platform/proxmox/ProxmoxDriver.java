package io.lowtide.platform.proxmox;

import io.lowtide.config.text.InputException;
import io.lowtide.platform.ClusterHistory;
import io.lowtide.platform.Driver;
import io.lowtide.platform.DriverContext;
import io.lowtide.platform.Finding;
import io.lowtide.platform.GuestControl;
import io.lowtide.platform.Platform;
import io.lowtide.platform.UnknownsOption;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** A Proxmox VE cluster, through its API. */
public final class ProxmoxDriver extends Driver {
    private static final Duration LEAST_JOB_LAG = Duration.ofHours(1);

    @Option(
            names = "--proxmox",
            split = ",",
            paramLabel = "URL",
            description =
                    "A node of a Proxmox VE cluster, as in https://pve1:8006. Give several. The token is proxmox.token in --client-config.")
    private List<String> urls = new ArrayList<>();

    @Option(
            names = "--restart-containers",
            description = "Lets Proxmox's containers move, which stops and starts them.")
    private boolean restartContainers;

    @Option(
            names = "--move-local-disks",
            paramLabel = "none|replicated|all",
            description =
                    "Lets Proxmox's VMs with local disks move: to the nodes that they are replicated to, or to any. Default: none.")
    private Choices.DiskMoves diskMoves = Choices.DiskMoves.NONE;

    @Option(
            names = "--bare-majority",
            description =
                    "Keeps no spare vote of Proxmox's quorum awake, and wakes the sleepers if a node is lost. Refused with HA.")
    private boolean bareMajority;

    @Option(
            names = "--sleep-between-jobs",
            paramLabel = "LAG",
            description =
                    "Lets a Proxmox node sleep between its replications and backups. It is woken for each backup, and before a replica is this far behind, as in 12h.")
    private @Nullable Duration jobLag;

    private final UnknownsOption accepted;

    public ProxmoxDriver(UnknownsOption accepted) {
        super("--proxmox", Trait.MOVES_GUESTS, Trait.SWITCHES_POWER);
        this.accepted = accepted;
    }

    @Override
    public boolean given() {
        return !urls.isEmpty();
    }

    @Override
    public void validate() {
        InputException.require(
                given() || (diskMoves == Choices.DiskMoves.NONE && !bareMajority && jobLag == null),
                "--move-local-disks, --bare-majority and --sleep-between-jobs need --proxmox");
        InputException.require(
                jobLag == null || jobLag.compareTo(LEAST_JOB_LAG) >= 0,
                "--sleep-between-jobs must be 1h or more, since a wake and a replication take time");
    }

    private Choices choices() {
        return new Choices(restartContainers, diskMoves, bareMajority, jobLag, accepted.unknowns());
    }

    @Override
    public Platform open(DriverContext context) {
        ProxmoxApi api = new ProxmoxApi(urls, context.settings());
        ProxmoxOptions options = ProxmoxOptions.live(choices());
        ProxmoxObserver observer = new ProxmoxObserver(api, options);
        return context.commands()
                ? new Platform(
                        observer,
                        new ProxmoxControl(api, options),
                        new ProxmoxPower(api, options, observer, context.bmcs(), context.level()))
                : new Platform(observer, GuestControl.none(), context.bmcs());
    }

    @Override
    public void requireRights(DriverContext context) {
        new ProxmoxReview(new ProxmoxApi(urls, context.settings()), choices()).requireRights(context.level());
    }

    @Override
    public void check(DriverContext context, Consumer<Finding> findings) {
        new ProxmoxReview(new ProxmoxApi(urls, context.settings()), choices()).check(context.level(), findings);
    }

    @Override
    public Optional<ClusterHistory> history(DriverContext context) {
        return Optional.of(ProxmoxHistory.open(
                new ProxmoxApi(urls, context.settings()), ProxmoxOptions.live(choices()), context.notes()));
    }
}
