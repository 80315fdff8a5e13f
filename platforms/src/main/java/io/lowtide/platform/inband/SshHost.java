package io.lowtide.platform.inband;

import io.lowtide.event.Require;
import io.lowtide.platform.MachineIdentity;
import io.lowtide.platform.Subprocess;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A server as OpenSSH's client reaches it, with the keys and known hosts of the agent's user.
 *
 * @param destination {@code HOST}, {@code USER@HOST} or {@code ssh://USER@HOST:PORT}
 */
public record SshHost(String destination) {
    private static final Pattern FORM =
            Pattern.compile("(ssh://)?(\\w[\\w.-]*@)?(\\w[\\w.-]*|\\[[\\p{XDigit}:]+])(:\\d{1,5})?");
    private static final Duration LIMIT = Duration.ofSeconds(20);

    private static final String PRELUDE =
            "PATH=$PATH:/usr/sbin:/sbin; [ \"$(id -u)\" = 0 ] && sudo= || sudo=\"sudo -n\"; ";

    /** Only root may read the UUID, or what a card wakes on. */
    private static final String QUESTIONS = PRELUDE
            + "echo name $(uname -n); "
            + "echo id $(cat /sys/class/dmi/id/product_uuid); "
            + "command -v poweroff >/dev/null && { [ -z \"$sudo\" ] || $sudo -l poweroff >/dev/null; } && echo poweroff yes; "
            + "for card in /sys/class/net/*; do "
            + "echo card $(cat $card/address) $(ethtool ${card##*/} | sed -n \"s/^[[:space:]]*Wake-on: //p\"); "
            + "done; true";

    /**
     * What the machine at that destination says of itself.
     *
     * @param wakeModes by the MAC address of each network card, the modes that ethtool shows as set, or "" if it shows none
     */
    record Answer(String name, MachineIdentity identity, boolean mayPowerOff, Map<String, String> wakeModes) {
        static Answer parse(String output) {
            Map<String, String> values = new HashMap<>();
            Map<String, String> wakeModes = new HashMap<>();
            for (String line : output.lines().toList()) {
                String[] words = (line.strip() + "  ").split(" ", 4);
                values.put(words[0], words[1]);
                if (words[0].equals("card")) {
                    // A bridge or a bond has the address of one of its cards.
                    wakeModes.merge(words[1], words[2], String::concat);
                }
            }
            String name = values.getOrDefault("name", "");
            return new Answer(
                    name,
                    MachineIdentity.of(values.getOrDefault("id", "")).named(List.of(name)),
                    values.containsKey("poweroff"),
                    wakeModes);
        }
    }

    public static Optional<SshHost> parse(String text) {
        return Optional.of(FORM.matcher(text.strip()))
                .filter(Matcher::matches)
                .map(parts -> new SshHost(
                        (parts.group(1) == null && parts.group(4) != null ? "ssh://" : "") + parts.group()));
    }

    /** It changes nothing. */
    CompletableFuture<Subprocess.Ended> ask() {
        return run(QUESTIONS);
    }

    CompletableFuture<Subprocess.Ended> powerOff() {
        return run(PRELUDE + "$sudo poweroff");
    }

    /** The account's own shell may be of any kind, so the script is given to sh. */
    private CompletableFuture<Subprocess.Ended> run(String script) {
        return Subprocess.start(
                List.of(
                        "ssh",
                        "-o",
                        "BatchMode=yes",
                        "-o",
                        "ConnectTimeout=5",
                        "-o",
                        "ServerAliveInterval=3",
                        "--",
                        destination,
                        "sh -c '" + script + "'"),
                Map.of(),
                LIMIT);
    }

    /** Why a call failed, as a clause. */
    String describe(Subprocess.Ended ended) {
        String said = ended.lastErrorLine().orElse(String.valueOf(ended.failure()));
        return Require.oneLine(
                ended.started()
                        ? "SSH to " + destination + " fails: " + said.replaceFirst("\\.$", "")
                        : "ssh could not be started; install it (openssh-client on Debian)");
    }
}
