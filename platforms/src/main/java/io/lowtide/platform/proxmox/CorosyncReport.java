package io.lowtide.platform.proxmox;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * What a node's system report says of corosync. No other route shows a QDevice whose daemon is down. The report also
 * holds the guests' configurations, so nothing else of it is kept.
 *
 * @param quorum the section quorum of corosync.conf, with keys such as {@code device.votes}
 * @param allCountDevice each node that is up gets the QDevice's votes. Each asks for them through a daemon of its own
 */
record CorosyncReport(int expectedVotes, JsonNode quorum, boolean allCountDevice) {
    private static final Pattern EXPECTED = Pattern.compile("(?m)^Expected votes: +(\\d{1,6})\\s*$");

    /** A node's id, its votes, and then its flags for the device or its address. The device's own row has the id 0. */
    private static final Pattern MEMBER = Pattern.compile("(?m)^0x(?!0+ )\\p{XDigit}+ +\\d+ +(\\S+)");

    /** Empty if it lacks the state of the votes or their configuration. */
    static Optional<CorosyncReport> parse(String report) {
        String status = outputOf("pvecm status", report);
        Matcher expected = EXPECTED.matcher(status);
        JsonNode quorum = quorumSection(outputOf("cat /etc/pve/corosync.conf", report));
        List<String> flags =
                MEMBER.matcher(status).results().map(row -> row.group(1)).toList();
        return expected.find() && !quorum.isEmpty() && !flags.isEmpty()
                ? Optional.of(new CorosyncReport(
                        Integer.parseInt(expected.group(1)),
                        quorum,
                        flags.stream().allMatch(own -> own.startsWith("A,V,"))))
                : Optional.empty();
    }

    /** Up to the end of its part of the report. A guest's notes come earlier, and may hold the same heading. */
    private static String outputOf(String command, String report) {
        int start = report.lastIndexOf("\n# " + command);
        int end = report.indexOf("\n==== ", start);
        return start < 0 ? "" : report.substring(start, end < 0 ? report.length() : end);
    }

    private static JsonNode quorumSection(String config) {
        ObjectNode fields = JsonNodeFactory.instance.objectNode();
        Deque<String> sections = new ArrayDeque<>();
        config.lines().map(line -> line.replaceFirst("#.*", "").strip()).forEach(line -> {
            String[] pair = line.split("\\s*:\\s*", 2);
            if (line.endsWith("{")) {
                sections.addLast(line.replace("{", "").strip());
            } else if (line.equals("}")) {
                sections.pollLast();
            } else if (pair.length == 2 && "quorum".equals(sections.peekFirst())) {
                fields.put(
                        Stream.concat(sections.stream().skip(1), Stream.of(pair[0]))
                                .collect(Collectors.joining(".")),
                        pair[1]);
            }
        });
        return fields;
    }

    /** Whether a quorum that was lost comes back only when all nodes are up. */
    boolean waitsForAll() {
        return quorum.path("wait_for_all").asInt(quorum.path("two_node").asInt()) == 1;
    }

    /** Unless it is given a number, corosync gives a device one vote less than there are nodes. */
    int deviceVotes(int nodes) {
        return quorum.has("device.model") ? quorum.path("device.votes").asInt(nodes - 1) : 0;
    }
}
