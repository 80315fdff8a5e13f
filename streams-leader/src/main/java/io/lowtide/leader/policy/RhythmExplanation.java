package io.lowtide.leader.policy;

import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import io.lowtide.model.DemandHistory;
import io.lowtide.model.Period;
import io.lowtide.model.Periods;
import io.lowtide.model.Rhythm;
import io.lowtide.model.Units;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.time.format.TextStyle;
import java.util.Comparator;
import java.util.Locale;
import java.util.Optional;
import java.util.function.IntPredicate;
import java.util.function.LongPredicate;
import java.util.stream.IntStream;

/** Says in plain words which past rise a server is being made ready for. */
final class RhythmExplanation {
    private static final DateTimeFormatter TIME = DateTimeFormatter.ofPattern("HH:mm", Locale.ROOT);
    private static final int SLOTS_SEARCHED = 12;

    private RhythmExplanation() {}

    /** The limit is the demand that the server's applications are foretold to pass. */
    static String of(Cluster cluster, Server server, double limitMhz) {
        ZoneId zone = cluster.calendar().zone();
        long slot = cluster.nowMs() / DemandHistory.SLOT_MS;
        int[] pastMhz = server.load().occupancy().pastMhz();
        String rose = "demand on " + server.id() + " rose past " + Units.mhz(limitMhz);
        for (Period period : Period.values()) {
            Rhythm strongest = server.apps().stream()
                    .map(app -> app.history().rhythm())
                    .filter(rhythm -> rhythm.trusts(period))
                    .max(Comparator.comparingDouble(Rhythm::peakMhz))
                    .orElse(null);
            if (strongest == null) {
                continue;
            }
            int cycleSlots = strongest.cycleSlots();
            for (int ahead = 0; ahead < (period == Period.CYCLE ? cycleSlots : SLOTS_SEARCHED); ahead++) {
                long then = slot + ahead;
                ZonedDateTime start =
                        Instant.ofEpochMilli(then * DemandHistory.SLOT_MS).atZone(zone);
                LongPredicate passedIn =
                        past -> past > slot - pastMhz.length && pastMhz[Math.floorMod(past, pastMhz.length)] > limitMhz;
                IntPredicate daysAgo =
                        days -> passedIn.test(start.minusDays(days).toInstant().toEpochMilli() / DemandHistory.SLOT_MS);
                String by = " by " + TIME.format(start.plus(Duration.ofMillis(DemandHistory.SLOT_MS)));
                Optional<String> when = switch (period) {
                    case CYCLE -> cycles(ago -> passedIn.test(then - (long) ago * cycleSlots), cycleSlots, start);
                    case DAY -> days(daysAgo, start).map(days -> by + " " + days);
                    case WEEK -> Optional.of(by + " a week ago").filter(unused -> daysAgo.test(7));
                    case WORKING_DAY -> workingDay(daysAgo, start).map(day -> by + " on " + day);
                };
                if (when.isPresent()) {
                    return rose + when.get();
                }
            }
        }
        return "the peaks that the applications on " + server.id() + " had at this time before add up to over "
                + Units.mhz(limitMhz);
    }

    private static Optional<String> cycles(IntPredicate passed, int cycleSlots, ZonedDateTime start) {
        long count = IntStream.rangeClosed(1, 24).takeWhile(passed).count();
        if (count == 0) {
            return Optional.empty();
        }
        if (cycleSlots == Periods.HOUR_SLOTS) {
            return Optional.of(" by "
                    + start.plus(Duration.ofMillis(DemandHistory.SLOT_MS)).getMinute() + " minutes past in "
                    + (count == 1 ? "the last hour" : "each of the last " + count + " hours"));
        }
        long cycleMs = cycleSlots * DemandHistory.SLOT_MS;
        return Optional.of(" in " + (count == 1 ? "the last cycle" : "each of the last " + count + " cycles") + " of "
                + (cycleSlots % Periods.HOUR_SLOTS == 0
                        ? cycleSlots / Periods.HOUR_SLOTS + " hours"
                        : Units.minutes(cycleMs)));
    }

    private static Optional<String> days(IntPredicate passed, ZonedDateTime today) {
        long days = IntStream.rangeClosed(1, 7).takeWhile(passed).count();
        long workingDays = workingDaysAgo(today).takeWhile(passed).count();
        if (days == 0) {
            return Optional.empty();
        }
        if (workingDays > days) {
            return Optional.of("on each of the last " + workingDays + " working days");
        }
        return Optional.of(days == 1 ? "yesterday" : "on each of the last " + days + " days");
    }

    private static Optional<String> workingDay(IntPredicate passed, ZonedDateTime today) {
        return workingDaysAgo(today)
                .limit(Periods.isWorkingDay(today) ? 3 : 0)
                .filter(passed)
                .mapToObj(ago -> today.minusDays(ago).getDayOfWeek().getDisplayName(TextStyle.FULL, Locale.ENGLISH))
                .findFirst();
    }

    private static IntStream workingDaysAgo(ZonedDateTime today) {
        return IntStream.rangeClosed(1, 7).filter(ago -> Periods.isWorkingDay(today.minusDays(ago)));
    }
}
