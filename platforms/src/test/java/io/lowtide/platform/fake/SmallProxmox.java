package io.lowtide.platform.fake;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Collectors;

/** The cluster of the Proxmox guide's last section: three nodes with ZFS replication and Wake-on-LAN, and no HA. */
public final class SmallProxmox implements AutoCloseable {
    /** How far its clock is ahead. */
    public final AtomicLong skippedMs = new AtomicLong();

    public final PromptHardware hardware = new PromptHardware(3, () -> System.currentTimeMillis() + skippedMs.get());
    public final FakeProxmox proxmox = new FakeProxmox(hardware);

    /** The flags that lead a command in the folder to it. */
    public final List<String> access;

    private final List<FakeProxmoxServer> nodes = new ArrayList<>();
    private final DatagramSocket network = new DatagramSocket(0, InetAddress.getLoopbackAddress());

    public SmallProxmox(Path folder) throws IOException {
        for (int number = 1; number <= 3; number++) {
            String guest = "10" + number;
            hardware.put(guest, "pve" + number, 0.1);
            proxmox.config.putOnZfs(guest);
            proxmox.config.replicas.put(guest, "pve" + (number % 3 + 1));
            nodes.add(new FakeProxmoxServer(proxmox, "pve" + number));
        }
        proxmox.config.storages.remove("nas");
        new Thread(this::wakeOnPackets).start();
        Path client = Files.writeString(folder.resolve("client.properties"), "proxmox.token=" + ProxmoxConfig.TOKEN);
        Files.setPosixFilePermissions(client, PosixFilePermissions.fromString("rw-------"));
        access = List.of(
                "--proxmox",
                nodes.stream().map(FakeProxmoxServer::url).collect(Collectors.joining(",")),
                "--client-config",
                "client.properties");
    }

    public int wakeOnLanPort() {
        return network.getLocalPort();
    }

    /** The last byte of a node's MAC address is its number. */
    private void wakeOnPackets() {
        DatagramPacket packet = new DatagramPacket(new byte[102], 102);
        try {
            while (!network.isClosed()) {
                network.receive(packet);
                hardware.wakeOnLan("pve" + packet.getData()[101]);
            }
        } catch (IOException e) {
            assertThat(network.isClosed()).isTrue();
        }
    }

    @Override
    public void close() throws IOException {
        network.close();
        for (FakeProxmoxServer node : nodes) {
            node.close();
        }
    }
}
