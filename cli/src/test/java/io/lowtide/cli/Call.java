package io.lowtide.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.testing.Output;
import io.lowtide.testing.Program;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.List;

/**
 * A short command that has run without a process of its own, which saves a second or more. It has no standard input and
 * no working folder, so paths must be absolute, and what it logs is not in {@code err}. Otherwise use {@link Jar}.
 */
record Call(int status, String out, String err) implements Output {
    static Call lowtide(Object... arguments) {
        return of(Program.words(arguments));
    }

    static Call of(List<String> arguments) {
        StringWriter out = new StringWriter();
        StringWriter err = new StringWriter();
        int status = Main.run(new PrintWriter(out), new PrintWriter(err), arguments.toArray(String[]::new));
        return new Call(status, out.toString(), err.toString());
    }

    @Override
    public Call endsWith(int expected) {
        assertThat(status).as("%s%s", out, err).isEqualTo(expected);
        return this;
    }
}
