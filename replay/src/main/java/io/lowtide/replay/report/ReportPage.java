package io.lowtide.replay.report;

import io.lowtide.console.page.PageFiles;
import io.lowtide.event.ClasspathFiles;
import io.lowtide.event.JsonWriter;
import java.util.HashMap;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Builds report.html: one file, with its data, its look and its chart library inside. */
public final class ReportPage {
    private static final String OWN = "/io/lowtide/replay/report/";

    private static final Pattern SLOT = Pattern.compile("/\\*@(\\w+)\\*/");

    private ReportPage() {}

    public static String html(Replay.Context context, Map<String, ?> results) {
        Map<String, Object> data = new HashMap<>(results);
        data.putAll(Map.of("title", context.title(), "command", context.command(), "notes", context.notes()));
        // With no "<" left in it, no text of the user's can end the element that holds the data.
        String json = JsonWriter.line(data).replace("<", "\\u003c");
        return SLOT.matcher(ClasspathFiles.text(OWN + "report.html"))
                .replaceAll(slot -> Matcher.quoteReplacement(
                        switch (slot.group(1)) {
                            case "style" -> ClasspathFiles.text(PageFiles.FOLDER + "style.css");
                            case "echarts" -> ClasspathFiles.text(PageFiles.ECHARTS);
                            case "shared" -> ClasspathFiles.text(PageFiles.FOLDER + "shared.js");
                            case "report" -> ClasspathFiles.text(OWN + "report.js");
                            default -> json;
                        }));
    }
}
