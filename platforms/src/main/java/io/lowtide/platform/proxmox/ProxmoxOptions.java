package io.lowtide.platform.proxmox;

import io.lowtide.platform.DaemonThreads;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.NetworkInterface;
import java.net.UnknownHostException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.Executor;
import java.util.function.Function;
import java.util.function.LongSupplier;
import java.util.stream.Collectors;

/**
 * How the driver behaves.
 *
 * @param ownNames the node name and the addresses of the machine that the agent runs on
 * @param clockMs any clock that does not jump
 * @param threads where blocking calls are made
 * @param resolver gives the addresses of a host name or an address, each in one spelling, or none if it is unknown
 */
public record ProxmoxOptions(
        Choices choices,
        Set<String> ownNames,
        LongSupplier clockMs,
        Executor threads,
        Function<String, Set<String>> resolver) {
    public static ProxmoxOptions live(Choices choices) {
        return new ProxmoxOptions(
                choices,
                namesOfThisMachine(),
                () -> System.nanoTime() / 1_000_000,
                DaemonThreads.POOL,
                ProxmoxOptions::resolve);
    }

    private static Set<String> resolve(String host) {
        try {
            return Arrays.stream(InetAddress.getAllByName(host))
                    .map(InetAddress::getHostAddress)
                    .collect(Collectors.toSet());
        } catch (UnknownHostException e) {
            return Set.of();
        }
    }

    private static Set<String> namesOfThisMachine() {
        Set<String> names = new HashSet<>();
        try {
            NetworkInterface.networkInterfaces()
                    .flatMap(NetworkInterface::inetAddresses)
                    .filter(address -> !address.isLoopbackAddress())
                    .forEach(address -> names.add(address.getHostAddress()));
            // On a node, this links to the folder with the node's name.
            Path local = Path.of("/etc/pve/local");
            if (Files.isSymbolicLink(local)) {
                names.add(String.valueOf(Files.readSymbolicLink(local).getFileName()));
            }
        } catch (IOException e) {
            throw new UncheckedIOException("cannot tell whether this machine is one of the nodes", e);
        }
        return names;
    }

    boolean isThisMachine(String node, Members members) {
        return ownNames.contains(node) || ownNames.contains(members.addresses().getOrDefault(node, ""));
    }
}
