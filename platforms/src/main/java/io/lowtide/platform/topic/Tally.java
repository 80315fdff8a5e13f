package io.lowtide.platform.topic;

import io.lowtide.event.Require;
import java.util.ArrayList;
import java.util.List;

/** What has become of a topic's records and samples, for the log, doctor and a replay's notes. */
final class Tally {
    long records;
    long usedSamples;

    /** Whether any series of a guest has come, and whether any guest's CPU use could be taken from one. */
    boolean anyOfGuests;

    boolean anyGuestLoad;

    private long unreadableRecords;
    private long unusableSamples;
    private String lastUnreadable = "";
    private String lastUnusable = "";

    void unreadable(String place, String cause) {
        unreadableRecords++;
        lastUnreadable = place + ", where " + cause;
    }

    void unusable(String cause, String advice) {
        unusableSamples++;
        lastUnusable = Require.oneLine(cause) + (advice.isEmpty() ? "" : ". " + advice);
    }

    long faults() {
        return unreadableRecords + unusableSamples;
    }

    /** A sentence for each kind of fault, without its full stop. */
    List<String> problems() {
        List<String> problems = new ArrayList<>();
        if (unreadableRecords > 0) {
            problems.add(
                    unreadableRecords + " of " + records + " records could not be read. The last is " + lastUnreadable);
        }
        if (unusableSamples > 0) {
            problems.add((unusableSamples == 1 ? "1 sample" : unusableSamples + " samples")
                    + " could not be used. In the last, " + lastUnusable);
        }
        return problems;
    }
}
