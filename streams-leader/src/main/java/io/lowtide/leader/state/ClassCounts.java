package io.lowtide.leader.state;

import java.util.Arrays;
import java.util.List;

/** The measured demand of a server's applications, and how many are in each class. */
public final class ClassCounts {
    private final int[] counts = new int[5];
    private double demandMhz;

    @SuppressWarnings("EnumOrdinal") // The status lists the classes in the same order, from RI to RD.
    ClassCounts(List<App> apps) {
        for (App app : apps) {
            demandMhz += app.demand().latestMhz();
            counts[app.usage().trend().ordinal()]++;
        }
    }

    public double demandMhz() {
        return demandMhz;
    }

    public void addClassesTo(int[] totals) {
        Arrays.setAll(totals, index -> totals[index] + counts[index]);
    }
}
