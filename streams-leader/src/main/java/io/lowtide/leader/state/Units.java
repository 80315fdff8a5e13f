package io.lowtide.leader.state;

/** Quantities as explanations give them: the same in every locale. */
public final class Units {
    private Units() {}

    public static String mhz(double value) {
        return Math.round(value) + " MHz";
    }

    public static String mib(double value) {
        return Math.round(value) + " MiB";
    }

    public static String watts(double value) {
        return Math.round(value) + " W";
    }

    public static String percent(double share) {
        return Math.round(100 * share) + "%";
    }

    public static String seconds(long durationMs) {
        return Math.round(durationMs / 1000.0) + " s";
    }

    public static String count(int count, String noun) {
        return count + " " + noun + (count == 1 ? "" : "s");
    }
}
