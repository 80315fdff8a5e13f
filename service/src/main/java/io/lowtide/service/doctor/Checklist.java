package io.lowtide.service.doctor;

import io.lowtide.client.UnreachableException;
import io.lowtide.config.text.InputException;
import io.lowtide.event.InvalidEventException;
import io.lowtide.model.Units;
import io.lowtide.platform.Finding;
import io.lowtide.platform.Problem;
import io.lowtide.replay.outlook.SleepOutlook;
import io.lowtide.service.console.Terminal;
import io.lowtide.service.options.ServiceFile;
import java.io.UncheckedIOException;
import java.util.List;
import org.apache.kafka.common.config.ConfigException;
import org.jspecify.annotations.Nullable;

/** Prints the results of checks as they come, and counts those that failed. */
final class Checklist {
    private final ServiceFile service;
    private final Terminal terminal;
    private int failures;
    private int warnings;
    private @Nullable SleepOutlook outlook;
    private List<String> suggestion = List.of();

    Checklist(ServiceFile service, Terminal terminal) {
        this.service = service;
        this.terminal = terminal;
    }

    void ok(String text) {
        print("ok  ", text);
    }

    /** Something that limits what Lowtide can do. */
    void warn(String text) {
        warnings++;
        print("note", text);
    }

    /** Something that keeps it from working as the file says. */
    void fail(String text) {
        failures++;
        print("FAIL", text);
    }

    /** A check that throws has failed, and does not keep the others from running. */
    void attempt(Runnable check) {
        try {
            check.run();
        } catch (UnreachableException
                | InputException
                | InvalidEventException
                | ConfigException
                | UncheckedIOException e) {
            fail(String.valueOf(e.getMessage()));
        }
    }

    private void print(String mark, String text) {
        print(mark + "  " + text);
    }

    private void print(String line) {
        terminal.result(service.inItsTerms(line).replaceAll("\\p{Cc}", " "));
    }

    /** The outlook is printed last, where a reader at a terminal sees it first. */
    void concludeWith(SleepOutlook found) {
        outlook = found;
    }

    /** The lines follow the outlook. */
    void suggest(List<String> lines) {
        suggestion = lines;
    }

    /** Prints the sum, and returns whether nothing failed. */
    boolean conclude() {
        if (outlook != null) {
            terminal.result("");
            print(outlook.headline());
            outlook.details().forEach(this::print);
        }
        if (!suggestion.isEmpty()) {
            terminal.result("");
            suggestion.forEach(line -> terminal.result(line.replaceAll("\\p{Cc}", " ")));
        }
        terminal.result("\n" + (failures == 0 ? "Nothing failed" : Units.count(failures, "check") + " failed")
                + (warnings == 0
                        ? "."
                        : ", and " + Units.count(warnings, "note") + (warnings == 1 ? " says" : " say")
                                + " what limits Lowtide.")
                + (outlook == null || outlook.anyCanSleep() ? "" : " No server can sleep.") + " Nothing was changed.");
        return failures == 0;
    }

    void add(Finding finding) {
        String text = new Problem(finding.text(), finding.remedy()).text();
        switch (finding.severity()) {
            case OK -> ok(text);
            case NOTE -> warn(text);
            case FAIL -> fail(text);
        }
    }
}
