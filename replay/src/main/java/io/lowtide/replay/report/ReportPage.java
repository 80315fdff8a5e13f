package io.lowtide.replay.report;

import io.lowtide.event.JsonWriter;
import io.lowtide.event.Resources;
import io.lowtide.leader.status.StatusServer;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Builds report.html: one file, with its data, its look and its chart library inside. */
public final class ReportPage {
    private static final String OWN = "/io/lowtide/replay/report/";

    private static final Pattern SLOT = Pattern.compile("/\\*@(\\w+)\\*/");

    private ReportPage() {}

    public static String html(Map<String, ?> data) {
        // With no "<" left in it, no text of the user's can end the element that holds the data.
        String json = JsonWriter.line(data).replace("<", "\\u003c");
        String page = Resources.text(OWN + "report.html");
        StringBuilder html = new StringBuilder();
        int copied = 0;
        for (Matcher slot = SLOT.matcher(page); slot.find(); copied = slot.end()) {
            html.append(page, copied, slot.start())
                    .append(
                            switch (slot.group(1)) {
                                case "style" -> Resources.text(StatusServer.ASSETS + "style.css");
                                case "echarts" -> Resources.text(StatusServer.ECHARTS);
                                case "shared" -> Resources.text(StatusServer.ASSETS + "shared.js");
                                case "report" -> Resources.text(OWN + "report.js");
                                default -> json;
                            });
        }
        return html.append(page, copied, page.length()).toString();
    }
}
