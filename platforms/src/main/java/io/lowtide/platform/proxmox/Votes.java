package io.lowtide.platform.proxmox;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.Arrays;

/** How many nodes corosync needs. A node that sleeps still counts among the expected votes. */
final class Votes {
    private Votes() {}

    /**
     * The fewest nodes that keep quorum when any one voter is lost, whichever nodes they are.
     *
     * @param nodes the answer of {@code /cluster/config/nodes}
     * @param qdevice that of {@code /cluster/config/qdevice}, which is empty without one
     */
    static int nodesNeeded(JsonNode nodes, JsonNode qdevice) {
        int[] votes = nodes.valueStream()
                .mapToInt(node -> node.path("quorum_votes").asInt(1))
                .sorted()
                .toArray();
        // With an even number of nodes Proxmox gives the device one vote, and otherwise one less than there are nodes.
        boolean oneVote = qdevice.path("Algorithm").asText().startsWith("Fifty");
        int deviceVotes = qdevice.isEmpty() ? 0 : oneVote ? 1 : Math.max(1, votes.length - 1);
        int present = qdevice.path("State").asText().equals("Connected") ? deviceVotes : 0;
        int majority = (Arrays.stream(votes).sum() + deviceVotes) / 2 + 1;
        int sum = present;
        for (int count = 1; count <= votes.length; count++) {
            sum += votes[count - 1];
            if (sum - Math.max(present, votes[count - 1]) >= majority) {
                return count;
            }
        }
        return votes.length;
    }
}
