package io.lowtide.platform.libvirt;

import io.lowtide.platform.MachineIdentity;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/**
 * Which machine a connection has reached.
 *
 * @param libvirtUuid the one by which libvirt tells hosts apart, or empty. It refuses a migration between equal ones
 */
record HostIdentity(String libvirtUuid, MachineIdentity machine) {
    static HostIdentity read(LibvirtConnection connection, String uri) {
        String uuid = Xml.parse(connection.capabilitiesXml()).text("/capabilities/host/uuid");
        Optional<Xml> sysinfo = connection.sysinfoXml().map(Xml::parse);
        Function<String, String> entry =
                name -> sysinfo.map(xml -> xml.text("/sysinfo/system/entry[@name='" + name + "']"))
                        .orElse("");
        List<String> names = new ArrayList<>(addresses(LibvirtHosts.hostName(uri)));
        // Every host that was never given a name is called localhost.
        connection.hostName().filter(name -> !name.startsWith("localhost")).ifPresent(names::add);
        return new HostIdentity(
                uuid,
                MachineIdentity.of(uuid, entry.apply("uuid"), entry.apply("serial"))
                        .named(names));
    }

    /** A URI without a host leads to this machine. */
    private static List<String> addresses(String host) {
        try {
            return Arrays.stream(InetAddress.getAllByName(host.isEmpty() ? "localhost" : host))
                    .map(address -> address.isLoopbackAddress() ? "localhost" : address.getHostAddress())
                    .toList();
        } catch (UnknownHostException e) {
            // It may be a name that only the configuration of ssh knows.
            return List.of(host.isEmpty() ? "localhost" : host);
        }
    }
}
