package io.lowtide.platform;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The option by which an operator vouches for what a driver does not know. The drivers share it. */
public final class UnknownsOption {
    @Option(
            names = "--accept-unknown",
            split = ",",
            paramLabel = "NAME",
            description =
                    "A field, value or version of the platform that Lowtide does not know, and may ignore, as 'lowtide doctor' names it.")
    private List<String> names = new ArrayList<>();

    private @Nullable Unknowns unknowns;

    public Unknowns unknowns() {
        if (unknowns == null) {
            unknowns = new Unknowns(names.stream().map(String::strip).collect(Collectors.toSet()));
        }
        return unknowns;
    }
}
