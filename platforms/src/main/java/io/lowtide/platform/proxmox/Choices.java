package io.lowtide.platform.proxmox;

import io.lowtide.platform.Unknowns;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * What an operator allows beyond the careful defaults.
 *
 * @param restartContainers a container may be stopped, moved and started again
 * @param bareMajority no spare vote is kept awake
 * @param jobLag how far a replica may fall behind while its node sleeps, or null if a node with jobs stays on
 */
public record Choices(
        boolean restartContainers,
        DiskMoves diskMoves,
        boolean bareMajority,
        @Nullable Duration jobLag,
        Unknowns unknowns) {

    /** Which VMs with disks on their node's own storage may move. */
    public enum DiskMoves {
        NONE,
        /** Only VMs whose disks are all replicated, and only to a node with a replica. */
        REPLICATED,
        ALL
    }
}
