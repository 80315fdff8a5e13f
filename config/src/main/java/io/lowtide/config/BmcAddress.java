package io.lowtide.config;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.event.InvalidEventException;
import io.lowtide.event.Require;
import io.lowtide.http.Endpoint;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Where a server's BMC listens. */
public sealed interface BmcAddress {
    /** A name in lower case, or an IP address without brackets. */
    String host();

    /** A host for IPMI. */
    record Ipmi(String host, int port) implements BmcAddress {
        private static final int USUAL_PORT = 623;
        private static final Pattern FORM =
                Pattern.compile("(?i)(?:ipmi://)?(?:(\\w[\\w.-]*)|\\[([\\da-f:.]+)])(?::(\\d{1,5}))?/?");

        /** The address in the form that {@link BmcAddress#parse} reads. */
        @Override
        public String toString() {
            return (host.contains(":") ? "[" + host + "]" : host) + (port == USUAL_PORT ? "" : ":" + port);
        }
    }

    /** The path names one system of a service that has several, and is otherwise empty. */
    record Redfish(String origin, String systemPath) implements BmcAddress {
        private static final Pattern FORM = Pattern.compile(
                "(?i)(https?|redfish)(://(?:\\w[\\w.-]*|\\[[\\da-f:.]+])(?::\\d{1,5})?)(?:/redfish/v1|(/redfish/v1/Systems/[\\w.%-]+))?/?");

        /** The address in the form that {@link BmcAddress#parse} reads. */
        @Override
        public String toString() {
            return origin + systemPath;
        }

        @Override
        public String host() {
            return origin.replaceFirst(".*://(?:\\[(.*)]|([^:]*)).*", "$1$2");
        }
    }

    /** Throws {@link InvalidEventException}. The message does not quote the text, which may hold a password. */
    static BmcAddress parse(String text) {
        Matcher url = Redfish.FORM.matcher(text);
        if (url.matches()) {
            String origin = (url.group(1).equalsIgnoreCase("http") ? "http" : "https")
                    + url.group(2).toLowerCase(Locale.ROOT);
            Require.that(
                    new Endpoint(origin, null).confidential(), "bmc must use https; plain http is for loopback only");
            return new Redfish(origin, requireNonNullElse(url.group(3), ""));
        }
        Matcher parts = Ipmi.FORM.matcher(text);
        Require.that(
                parts.matches(),
                "bmc must be a host for IPMI, as in kvm1-bmc or [fd00::1]:6230, or a URL for Redfish, as in https://kvm1-bmc; credentials go in --client-config");
        int port = parts.group(3) == null ? Ipmi.USUAL_PORT : Integer.parseInt(parts.group(3));
        Require.that(port >= 1 && port <= 65_535, "the port in bmc must be from 1 to 65535");
        return new Ipmi(requireNonNullElse(parts.group(1), parts.group(2)).toLowerCase(Locale.ROOT), port);
    }
}
