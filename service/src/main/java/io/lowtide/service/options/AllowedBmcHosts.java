package io.lowtide.service.options;

import io.lowtide.config.BmcAddress;
import io.lowtide.config.text.InputException;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The hosts to which a platform may point the BMC account. Each entry is a host, a domain as in *.bmc.example, or an IPv4 network. */
record AllowedBmcHosts(List<String> entries) {
    private static final String OCTET = "(?:25[0-5]|2[0-4]\\d|1\\d\\d|[1-9]?\\d)";
    private static final String IPV4 = OCTET + "(?:\\." + OCTET + "){3}";
    private static final Pattern NETWORK = Pattern.compile("(" + IPV4 + ")/(3[0-2]|[12]?\\d)");

    /** Throws {@link InputException}. */
    AllowedBmcHosts {
        entries = entries.stream().map(entry -> entry.toLowerCase(Locale.ROOT)).toList();
        entries.forEach(
                entry -> InputException.require(
                        NETWORK.matcher(entry).matches()
                                || entry.matches("(\\*\\.)?\\w[\\w.-]*|[\\da-f]*:[\\da-f]*:[\\da-f:.]*"),
                        "--allowed-bmc-hosts has " + InputException.quote(entry)
                                + "; give a host without a port, a domain as in *.bmc.example, or a network as in 10.0.8.0/24"));
    }

    /** Without entries, all are allowed. A name is never looked up, since whoever owns it chooses its address. */
    boolean allows(BmcAddress address) {
        String host = address.host();
        return entries.isEmpty()
                || entries.stream().anyMatch(entry -> {
                    Matcher network = NETWORK.matcher(entry);
                    if (network.matches()) {
                        int hostBits = 32 - Integer.parseInt(network.group(2));
                        return host.matches(IPV4) && number(host) >> hostBits == number(network.group(1)) >> hostBits;
                    }
                    return entry.startsWith("*.") ? host.endsWith(entry.substring(1)) : host.equals(entry);
                });
    }

    private static long number(String ipv4) {
        return Stream.of(ipv4.split("\\.", -1)).mapToLong(Long::parseLong).reduce(0, (sum, octet) -> 256 * sum + octet);
    }
}
