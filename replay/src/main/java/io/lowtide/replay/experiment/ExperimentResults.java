package io.lowtide.replay.experiment;

import io.lowtide.replay.report.Csv;
import io.lowtide.replay.report.OutputFolder;
import io.lowtide.replay.report.Replay;
import io.lowtide.replay.report.ReportPage;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * What an experiment found.
 *
 * @param shown the table for people, with its header first
 * @param results the table for programs, with its header first
 * @param report more for the report: its runs, and any points to plot
 */
public record ExperimentResults(
        String headline, String method, List<List<String>> shown, List<List<String>> results, Map<String, ?> report) {
    public void write(OutputFolder out, Replay.Context context) {
        results.forEach(new Csv(out.open("results.csv"))::row);
        Map<String, Object> data = new HashMap<>(report);
        data.putAll(Map.of("headline", headline, "method", method, "table", shown));
        out.write("report.html", ReportPage.ofRuns(context, data));
        out.commit();
    }
}
