package io.lowtide.leader.state;

import io.lowtide.avro.AppLoad;
import java.util.List;

/** The ids and sizes of a server's applications, packed so that a report is compared with them in a few cache lines. */
final class AppFingerprint {
    private final List<App> apps;
    private final String ids;
    private final int[] idEnds;
    private final double[] sizes;

    AppFingerprint(List<App> apps) {
        this.apps = apps;
        idEnds = new int[apps.size()];
        sizes = new double[2 * apps.size()];
        StringBuilder joined = new StringBuilder();
        for (int index = 0; index < apps.size(); index++) {
            App app = apps.get(index);
            idEnds[index] = joined.append(app.id()).length();
            sizes[2 * index] = app.sizeMhz();
            sizes[2 * index + 1] = app.memoryMib();
        }
        ids = joined.toString();
    }

    /** Whether these are the same applications in the same order, with nothing new about any but its demand. */
    boolean matches(List<AppLoad> listed) {
        if (listed.size() != idEnds.length) {
            return false;
        }
        for (int index = 0; index < idEnds.length; index++) {
            AppLoad load = listed.get(index);
            int start = index == 0 ? 0 : idEnds[index - 1];
            if (load.getAppId().length() != idEnds[index] - start
                    || !ids.startsWith(load.getAppId(), start)
                    || differs(load.getSizeMhz(), sizes[2 * index])
                    || differs(load.getMemoryMib(), sizes[2 * index + 1])
                    || (load.getTraits() != null
                            && !load.getTraits().equals(apps.get(index).traits()))) {
                return false;
            }
        }
        return true;
    }

    /** A report gives 0 for a size that it does not know. */
    private static boolean differs(double listed, double known) {
        return listed != 0 && listed != known;
    }
}
