package io.lowtide.platform;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.NetworkInterface;
import java.net.SocketException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** The machine that this process runs on. */
public final class ThisMachine {
    private ThisMachine() {}

    /** Its host name and addresses, and its UUID and serial number where this user may read them. */
    public static MachineIdentity identity() {
        List<String> names = new ArrayList<>(List.of("localhost", hostName()));
        try {
            NetworkInterface.networkInterfaces()
                    .flatMap(NetworkInterface::inetAddresses)
                    .forEach(address -> names.add(address.getHostAddress()));
        } catch (SocketException e) {
            throw new UncheckedIOException("cannot tell whether this machine is one of the servers", e);
        }
        return MachineIdentity.of(read("/sys/class/dmi/id/product_uuid"), read("/sys/class/dmi/id/product_serial"))
                .named(names);
    }

    /** Empty off Linux. */
    public static String hostName() {
        return read("/proc/sys/kernel/hostname");
    }

    /** It differs between machines, also between clones of one, and between two starts of a machine. Empty off Linux. */
    public static String bootId() {
        return read("/proc/sys/kernel/random/boot_id");
    }

    private static String read(String file) {
        try {
            return String.join("", Files.readAllLines(Path.of(file))).strip();
        } catch (IOException e) {
            return "";
        }
    }
}
