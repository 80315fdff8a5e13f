package io.lowtide.model;

import java.time.ZoneId;

/** Gives the periods in one time zone. For one thread, since it keeps its last answers, which most callers want again. */
public final class LocalCalendar {
    private final ZoneId zone;
    /** Of an even slot and an odd one, since the reports of one round end a slot and begin the next. */
    private final Periods[] known;

    public LocalCalendar(ZoneId zone) {
        this.zone = zone;
        known = new Periods[] {Periods.at(0, zone), Periods.at(1, zone)};
    }

    public ZoneId zone() {
        return zone;
    }

    public Periods at(long slot) {
        int parity = (int) (slot & 1);
        if (known[parity].slot() != slot) {
            known[parity] = Periods.at(slot, zone);
        }
        return known[parity];
    }
}
