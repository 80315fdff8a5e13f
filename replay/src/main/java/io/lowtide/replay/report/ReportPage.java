package io.lowtide.replay.report;

import com.fasterxml.jackson.databind.JsonNode;
import io.lowtide.console.page.PageFiles;
import io.lowtide.event.ClasspathFiles;
import io.lowtide.event.JsonWriter;
import java.util.HashMap;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Builds report.html: one file, with its data, its look and its scripts inside. */
public final class ReportPage {
    private static final String OWN = "/io/lowtide/replay/report/";
    private static final Pattern SLOT = Pattern.compile("/\\*@(\\w+)([\\w.]*)\\*/");

    private ReportPage() {}

    /** For a replay or an experiment. */
    public static String ofRuns(Replay.Context context, Map<String, ?> results) {
        return html("report.html", context, results);
    }

    /** For the what-if from an inventory. */
    public static String ofInventory(Replay.Context context, JsonNode summary) {
        return html("inventory.html", context, Map.of("summary", summary));
    }

    private static String html(String template, Replay.Context context, Map<String, ?> results) {
        Map<String, Object> data = new HashMap<>(results);
        data.putAll(Map.of("title", context.title(), "command", context.command(), "notes", context.notes()));
        // With no "<" left in it, no text of the user's can end the element that holds the data.
        String json = JsonWriter.line(data).replace("<", "\\u003c");
        return SLOT.matcher(ClasspathFiles.text(OWN + template))
                .replaceAll(slot -> Matcher.quoteReplacement(
                        switch (slot.group(1)) {
                            case "data" -> json;
                            case "echarts" -> ClasspathFiles.text(PageFiles.ECHARTS);
                            case "style", "shared" ->
                                ClasspathFiles.text(PageFiles.FOLDER + slot.group(1) + slot.group(2));
                            default -> ClasspathFiles.text(OWN + slot.group(1) + slot.group(2));
                        }));
    }
}
