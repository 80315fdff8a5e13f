package io.lowtide.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.Settings;
import io.lowtide.avro.Tick;
import io.lowtide.event.JsonReader;
import io.lowtide.event.JsonWriter;
import io.lowtide.leader.core.Leader;
import io.lowtide.service.console.FlagValues;
import io.lowtide.testing.Program;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import picocli.CommandLine;

/** The manual's commands: all are checked against the real options, and those that need no cluster are run. */
class ManualIT {
    private static final Pattern COMMAND =
            Pattern.compile("(?m)^(?:\\$ )?(?:[\\w=/ -]+ )?(?:\\./)?lowtide ([a-z][^#|<>\n]*)");

    @TempDir
    Path folder;

    static Stream<Path> pages() throws IOException {
        return Stream.concat(
                Stream.of(Program.ROOT.resolve("README.md")),
                Files.walk(Program.ROOT.resolve("docs"))
                        .filter(file -> file.toString().endsWith(".md"))
                        .sorted());
    }

    static List<String> blocks(Path page, String language) throws IOException {
        return Pattern.compile("(?s)```" + language + "\n(.*?)```")
                .matcher(Files.readString(page))
                .results()
                .map(block -> block.group(1).replace("\\\n", ""))
                .toList();
    }

    @Test
    void everyCommandAndFlagExists() throws IOException {
        Map<String, CommandLine> commands =
                FlagValues.withConverters(new CommandLine(Main.class)).getSubcommands();
        List<String> lines = new ArrayList<>();
        for (Path page : pages().toList()) {
            lines.addAll(blocks(page, "sh"));
            blocks(page, "console")
                    .forEach(block ->
                            block.lines().filter(line -> line.startsWith("$ ")).forEach(lines::add));
        }
        assertThat(COMMAND.matcher(String.join("\n", lines)).results().map(found -> found.group(1)))
                .hasSizeGreaterThan(40)
                .allSatisfy(line -> {
                    List<String> words = List.of(line.split(" +"));
                    assertThat(commands).containsKey(words.get(0));
                    CommandLine command = commands.get(words.get(0));
                    assertThat(command.getSubcommands()
                                    .getOrDefault(words.size() > 1 ? words.get(1) : "", command)
                                    .getCommandSpec()
                                    .optionsMap()
                                    .keySet())
                            .containsAll(words.stream()
                                    .takeWhile(word -> !word.equals("--"))
                                    .filter(word -> word.startsWith("--"))
                                    .map(word -> word.replaceFirst("^--no-(?=compare)", "--"))
                                    .toList());
                });
    }

    @Test
    void everyLinkLeadsSomewhere() throws IOException {
        for (Path page : pages().toList()) {
            for (MatchResult link : Pattern.compile("]\\((?!http)([^)#]*)#?([^)]*)\\)")
                    .matcher(Files.readString(page))
                    .results()
                    .toList()) {
                Path target = link.group(1).isEmpty() ? page : page.resolveSibling(link.group(1));
                assertThat(target).as("%s in %s", link.group(), page).exists();
                if (!link.group(2).isEmpty()) {
                    assertThat(Files.readAllLines(target).stream()
                                    .filter(line -> line.startsWith("#"))
                                    .map(heading -> heading.toLowerCase(Locale.ROOT)
                                            .replaceAll("^#+ |[^\\w -]", "")
                                            .replace(' ', '-')))
                            .as("%s in %s", link.group(), page)
                            .contains(link.group(2));
                }
            }
        }
    }

    @Test
    void theManualNamesEveryFlag() throws IOException {
        StringBuilder manual = new StringBuilder();
        for (Path page : pages().toList()) {
            manual.append(Files.readString(page));
        }
        assertThat(flags(FlagValues.withConverters(new CommandLine(Main.class))).distinct())
                .hasSizeGreaterThan(80)
                .filteredOn(flag ->
                        !Pattern.compile(flag + "(?![\\w-])").matcher(manual).find())
                .isEmpty();
    }

    private static Stream<String> flags(CommandLine command) {
        return Stream.concat(
                command.getCommandSpec().options().stream()
                        .filter(option -> !option.hidden())
                        .map(option -> option.longestName()),
                command.getSubcommands().values().stream().flatMap(ManualIT::flags));
    }

    @Test
    void theManualNamesEverySetting() throws IOException {
        assertThat(Files.readString(Program.ROOT.resolve("docs/settings.md")))
                .contains(Settings.getClassSchema().getFields().stream()
                        .map(field -> "`" + field.name() + "`")
                        .toList());
    }

    /** A line of three dots stands for lines that the page leaves out. */
    @Test
    void theFirstWhatIfPrintsWhatItsPageShows() throws IOException {
        Files.createSymbolicLink(
                folder.resolve("examples"), Program.ROOT.resolve("examples").toAbsolutePath());
        assertThat(blocks(Program.ROOT.resolve("docs/start/what-if.md"), "console"))
                .isNotEmpty()
                .allSatisfy(block -> {
                    List<String> command = List.of(block.lines()
                            .findFirst()
                            .orElseThrow()
                            .replace("$ ./lowtide ", "")
                            .split(" +"));
                    assertThat(Jar.lowtide(folder, command)
                                    .endsWith(0)
                                    .out()
                                    .lines()
                                    .map(String::strip))
                            .containsSubsequence(block.lines()
                                    .skip(1)
                                    .map(String::strip)
                                    .filter(line -> !line.equals("..."))
                                    .toList());
                });
    }

    @Test
    void theReadmesEventLeadsToItsDecision() throws IOException {
        List<String> shown = blocks(Program.ROOT.resolve("README.md"), "json");
        List<String> events = Files.readAllLines(Program.ROOT.resolve("examples/events.jsonl"));
        assertThat(events).last().isEqualTo(shown.get(0).strip());
        ObjectMapper json = new ObjectMapper();
        Leader leader = new Leader("default");
        for (String event : events) {
            leader.handle(JsonReader.event(json.readTree(event), "default", 0));
        }
        JsonNode decision =
                json.readTree(JsonWriter.typedLine(leader.handle(new ClusterEvent("default", 5000L, new Tick(true)))
                        .decisions()
                        .get(0)));
        json.readTree(shown.get(1))
                .forEachEntry((key, value) -> assertThat(decision.get(key)).isEqualTo(value));
    }
}
