package io.lowtide.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.service.console.FlagValues;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import picocli.CommandLine;
import picocli.CommandLine.Model.ArgSpec;

class HelpTest {
    private static final Pattern FLAG = Pattern.compile("--[a-z][a-z-]+");

    @Test
    void eachFlagThatAnArgumentsHelpNamesIsOneOfThatCommand() {
        List<String> unknown = new ArrayList<>();
        FlagValues.withConverters(new CommandLine(Main.class)).getSubcommands().forEach((name, command) -> {
            for (ArgSpec argument : command.getCommandSpec().args()) {
                // What stands in quotes is another command.
                FLAG.matcher(String.join(" ", argument.description()).replaceAll("'lowtide [^']*'", ""))
                        .results()
                        .map(MatchResult::group)
                        .filter(flag -> command.getCommandSpec().findOption(flag) == null)
                        .forEach(flag -> unknown.add(name + " " + flag));
            }
        });
        assertThat(unknown).isEmpty();
    }
}
