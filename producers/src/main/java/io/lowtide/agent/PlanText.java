package io.lowtide.agent;

import io.lowtide.avro.PlanSummary;
import java.util.Locale;

/** A plan as a person reads it. */
public final class PlanText {
    private PlanText() {}

    /** A headline with the saving, and a line for each step. */
    public static String of(PlanSummary plan) {
        double watts = Math.abs(plan.getSavedWatts());
        StringBuilder text = new StringBuilder(String.format(
                Locale.ROOT,
                "The whole plan %s about %.0f W, or %.1f kWh a day:",
                plan.getSavedWatts() < 0 ? "adds" : "saves",
                watts,
                watts * 24 / 1000));
        plan.getSteps().forEach(step -> text.append("\n  ").append(step));
        int unlisted = plan.getMoves()
                + plan.getWakes()
                + plan.getSleeps()
                - plan.getSteps().size();
        return unlisted > 0 ? text + "\n  and " + unlisted + " more steps" : text.toString();
    }
}
