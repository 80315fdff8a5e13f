package io.lowtide.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.lowtide.testing.Program;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Function;

/** Makes {@link Call}s in a lab, whose network the test's own process cannot reach. One Java in there serves them all. */
final class CallRelay {
    private static final ObjectMapper JSON = new ObjectMapper();

    private final Path folder;
    private final Function<List<String>, Program> startInLab;
    private Program server;
    private int calls;

    CallRelay(Path folder, Function<List<String>, Program> startInLab) {
        this.folder = folder;
        this.startInLab = startInLab;
    }

    synchronized Call call(Object... arguments) {
        if (server == null) {
            server = startInLab.apply(Jar.helperCommand(folder, Server.class));
        }
        try {
            server.typeLine(JSON.writeValueAsString(Program.words(arguments)));
            int number = ++calls;
            String printed = server.awaitText(Server.end(number)).out();
            return JSON.readValue(printed.lines().toList().get(2 * number - 2), Call.class);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Answers each line of arguments with two lines: the result, and a mark which shows that the result is whole. */
    static final class Server {
        private Server() {}

        static String end(int number) {
            return "End of call " + number + ".";
        }

        public static void main(String[] args) throws IOException {
            ObjectMapper json = new ObjectMapper();
            BufferedReader in = new BufferedReader(new InputStreamReader(System.in, UTF_8));
            PrintStream out = new PrintStream(System.out, true, UTF_8);
            int number = 0;
            for (String line = in.readLine(); line != null; line = in.readLine()) {
                out.println(json.writeValueAsString(Call.of(List.of(json.readValue(line, String[].class)))));
                out.println(end(++number));
            }
        }
    }
}
