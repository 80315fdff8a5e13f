package io.lowtide.platform.proxmox;

import io.lowtide.platform.Problem;
import io.lowtide.platform.Remedy;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Corosync's votes, and how many nodes they need, whichever nodes those are. A node that sleeps still counts among the
 * expected votes, and so does a QDevice that is down.
 *
 * @param ofNodes each node's, the fewest first
 * @param ofDevice the QDevice's, or 0 without one
 * @param deviceVotes whether the QDevice gives its votes now
 * @param waitsForAll a quorum that was lost comes back only when all nodes are up
 * @param doubt why these figures may be wrong, or null
 */
record Votes(
        List<Integer> ofNodes,
        int ofDevice,
        boolean deviceVotes,
        int expected,
        boolean waitsForAll,
        @Nullable Problem doubt) {
    static final Votes SINGLE_NODE = new Votes(List.of(1), 0, false, 1, false, null);

    Votes {
        ofNodes = ofNodes.stream().sorted().toList();
        expected =
                Math.max(expected, ofNodes.stream().mapToInt(Integer::intValue).sum() + ofDevice);
    }

    /** The fewest nodes that have quorum. */
    int forMajority() {
        return fewest(false);
    }

    /** The fewest nodes that keep it when any one voter is lost. */
    int withSpare() {
        return fewest(true);
    }

    private int fewest(boolean withSpare) {
        int present = deviceVotes ? ofDevice : 0;
        int sum = present;
        for (int count = 1; count < ofNodes.size(); count++) {
            sum += ofNodes.get(count - 1);
            if (sum - (withSpare ? Math.max(present, ofNodes.get(count - 1)) : 0) > expected / 2) {
                return count;
            }
        }
        return ofNodes.size();
    }

    /** What to do about a QDevice that keeps nodes on. */
    Optional<Remedy> deviceRemedy() {
        if (ofDevice > 1 && !deviceVotes) {
            return Optional.of(
                    new Remedy(
                            "Remove the QDevice, or bring it back at once. It gives no votes now, so the loss of any node costs the quorum"));
        }
        if (ofDevice > 1) {
            return Optional.of(new Remedy("Remove the QDevice. With " + ofDevice + " of the " + expected
                    + " votes, its loss is outlasted only by all nodes"));
        }
        return ofDevice > 0 && !deviceVotes
                ? Optional.of(new Remedy("Bring the QDevice back. 'pvecm status' must show A,V for every node"))
                : Optional.empty();
    }

    /** Proxmox refuses a QDevice for an odd number of nodes. */
    Remedy moreVotes() {
        boolean deviceHelps = ofDevice == 0
                && ofNodes.size() % 2 == 0
                && new Votes(ofNodes, 1, true, 0, false, null).withSpare() < withSpare();
        return new Remedy(
                deviceHelps
                        ? "Add a QDevice"
                        : "Add small nodes that stay on. Of five votes one may sleep, and of seven two");
    }
}
