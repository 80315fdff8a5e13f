package io.lowtide.platform.proxmox;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.Arrays;

/**
 * How many nodes corosync needs, whichever nodes they are. A node that sleeps still counts among the expected votes.
 *
 * @param forMajority the fewest that have quorum
 * @param withSpare the fewest that keep it when any one voter is lost
 */
record Votes(int forMajority, int withSpare) {
    /** From the answers of {@code /cluster/config/nodes}, and of {@code /cluster/config/qdevice}, which is empty without one. */
    static Votes of(JsonNode nodes, JsonNode qdevice) {
        int[] votes = nodes.valueStream()
                .mapToInt(node -> node.path("quorum_votes").asInt(1))
                .sorted()
                .toArray();
        // With an even number of nodes Proxmox gives the device one vote, and otherwise one less than there are nodes.
        boolean oneVote = qdevice.path("Algorithm").asText().startsWith("Fifty");
        int deviceVotes = qdevice.isEmpty() ? 0 : oneVote ? 1 : Math.max(1, votes.length - 1);
        int present = qdevice.path("State").asText().equals("Connected") ? deviceVotes : 0;
        int majority = (Arrays.stream(votes).sum() + deviceVotes) / 2 + 1;
        int forMajority = votes.length;
        int sum = present;
        for (int count = 1; count <= votes.length; count++) {
            sum += votes[count - 1];
            forMajority = sum >= majority ? Math.min(forMajority, count) : forMajority;
            if (sum - Math.max(present, votes[count - 1]) >= majority) {
                return new Votes(forMajority, count);
            }
        }
        return new Votes(forMajority, votes.length);
    }
}
