package io.lowtide.platform;

/** The result of one of the checks of {@code doctor}.  */
public record Finding(Severity severity, String text, Remedy remedy) {
    private static final long MOST_SKEW_MS = 30_000;

    public enum Severity {
        OK,
        /** It limits what Lowtide can do. */
        NOTE,
        /** Lowtide cannot work as it is told to. */
        FAIL
    }

    public static Finding ok(String text) {
        return new Finding(Severity.OK, text, Remedy.NONE);
    }

    public static Finding of(Severity severity, String lead, Problem problem) {
        return new Finding(severity, lead + problem.cause(), problem.remedy());
    }

    /** Compares a platform's clock with this machine's. */
    public static Finding ofClock(String whose, long theirsMs) {
        long skewMs = Math.abs(System.currentTimeMillis() - theirsMs);
        return skewMs > MOST_SKEW_MS
                ? new Finding(
                        Severity.NOTE,
                        "The clock of " + whose + " is " + skewMs / 1000
                                + " s from this machine's, so times in logs will not match",
                        new Remedy("Run NTP on both"))
                : ok(whose + " answers, and its clock agrees with this machine's");
    }
}
