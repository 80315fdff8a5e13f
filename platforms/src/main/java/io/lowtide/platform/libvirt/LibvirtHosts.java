package io.lowtide.platform.libvirt;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.platform.Unknowns;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * How to reach some libvirt hosts.
 *
 * @param uris by server, as the agent reaches each
 * @param peerUris by server, as the other hosts reach it, where that differs
 * @param sharedPaths folders and devices that are the same storage on every host
 */
public record LibvirtHosts(
        Map<String, String> uris, Map<String, String> peerUris, List<String> sharedPaths, Unknowns unknowns) {
    private static final Pattern HOST = Pattern.compile("[\\w+]+://(?:[^/@]*@)?(?:\\[([^]]*)]|([^/:?]*)).*");

    String peerUri(String server) {
        return peerUris.getOrDefault(server, uris.getOrDefault(server, ""));
    }

    static String hostName(String uri) {
        Matcher parts = HOST.matcher(uri);
        return parts.matches() ? requireNonNullElse(parts.group(1), parts.group(2)) : "";
    }
}
