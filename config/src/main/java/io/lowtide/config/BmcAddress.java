package io.lowtide.config;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.event.InvalidEventException;
import io.lowtide.event.Require;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Where a server's BMC listens for IPMI. */
public record BmcAddress(String host, int port) {
    private static final int IPMI_PORT = 623;
    private static final Pattern FORM =
            Pattern.compile("(?i)(?:ipmi://)?(?:(\\w[\\w.-]*)|\\[([\\da-f:.]+)])(?::(\\d{1,5}))?/?");

    /** Throws {@link InvalidEventException}. The message does not quote the text, which may hold a password. */
    static BmcAddress parse(String text) {
        Matcher parts = FORM.matcher(text);
        Require.that(
                parts.matches(),
                "bmc must be a host name or address, with a port if it is not 623, as in kvm1-bmc or [fd00::1]:6230; credentials go in --client-config");
        int port = parts.group(3) == null ? IPMI_PORT : Integer.parseInt(parts.group(3));
        Require.that(port >= 1 && port <= 65_535, "the port in bmc must be from 1 to 65535");
        return new BmcAddress(requireNonNullElse(parts.group(1), parts.group(2)).toLowerCase(Locale.ROOT), port);
    }
}
