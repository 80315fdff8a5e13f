package io.lowtide.platform.inband;

import io.lowtide.platform.CommandResult;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InterfaceAddress;
import java.net.NetworkInterface;
import java.nio.ByteBuffer;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The packet that wakes one server.
 *
 * @param mac in lower case, with colons
 * @param host where it is sent, or null for the broadcast address of each of this machine's networks
 */
public record WakeOnLan(String mac, @Nullable String host, int port) {
    private static final Pattern FORM =
            Pattern.compile("(\\p{XDigit}{2}(?:[:-]\\p{XDigit}{2}){5})(?:@([\\w.-]+)(?::(\\d{1,5}))?)?");
    private static final int USUAL_PORT = 9;

    /** Nothing answers such a packet, so it is sent a few times in case one is lost. */
    private static final int COPIES = 3;

    /** From {@code MAC}, {@code MAC@ADDRESS} or {@code MAC@ADDRESS:PORT}. */
    public static Optional<WakeOnLan> parse(String text) {
        return Optional.of(FORM.matcher(text.strip()))
                .filter(Matcher::matches)
                .map(parts -> new WakeOnLan(
                        parts.group(1).toLowerCase(Locale.ROOT).replace('-', ':'),
                        parts.group(2),
                        parts.group(3) == null ? USUAL_PORT : Integer.parseInt(parts.group(3))))
                .filter(wake -> wake.port() > 0 && wake.port() <= 65_535);
    }

    /** Empty if no packet could be sent, as on a machine with no IPv4 network. It may block to look the host up. */
    List<InetAddress> destinations() {
        try {
            return host != null
                    ? List.of(InetAddress.getByName(host))
                    : NetworkInterface.networkInterfaces()
                            .flatMap(card -> card.getInterfaceAddresses().stream())
                            .map(InterfaceAddress::getBroadcast)
                            .filter(address -> address != null && !address.isAnyLocalAddress())
                            .distinct()
                            .toList();
        } catch (IOException e) {
            return List.of();
        }
    }

    /** It has succeeded if the packet left on any network. */
    CommandResult send() {
        ByteBuffer packet = ByteBuffer.allocate(6 * 17).put(HexFormat.of().parseHex("ffffffffffff"));
        while (packet.hasRemaining()) {
            packet.put(HexFormat.ofDelimiter(":").parseHex(mac));
        }
        String failure = "there is no address to send it to";
        boolean sent = false;
        for (InetAddress address : destinations()) {
            try (DatagramSocket socket = new DatagramSocket()) {
                socket.setBroadcast(true);
                for (int copy = 0; copy < COPIES; copy++) {
                    socket.send(new DatagramPacket(packet.array(), packet.capacity(), address, port));
                }
                sent = true;
            } catch (IOException e) {
                failure = String.valueOf(e.getMessage());
            }
        }
        return sent
                ? CommandResult.success()
                : new CommandResult.Refused("its Wake-on-LAN packet could not be sent: " + failure, false);
    }
}
