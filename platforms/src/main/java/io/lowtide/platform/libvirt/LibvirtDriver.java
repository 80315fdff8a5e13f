package io.lowtide.platform.libvirt;

import io.lowtide.config.text.InputException;
import io.lowtide.event.Require;
import io.lowtide.platform.Driver;
import io.lowtide.platform.DriverContext;
import io.lowtide.platform.GuestControl;
import io.lowtide.platform.Platform;
import io.lowtide.platform.UnknownsOption;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import picocli.CommandLine.Option;

/** KVM hosts, each reached by a libvirt URI. */
public final class LibvirtDriver extends Driver {
    @Option(
            names = "--libvirt",
            paramLabel = "SERVER=URI",
            description = "A libvirt host, as in kvm1=qemu+ssh://kvm1/system. May be repeated.")
    private Map<String, String> uris = new LinkedHashMap<>();

    @Option(
            names = "--libvirt-peer",
            paramLabel = "SERVER=URI",
            description =
                    "How the other hosts reach this one in a migration. Default: as the agent does. A host of another cluster is CLUSTER/SERVER.")
    private Map<String, String> peerUris = new LinkedHashMap<>();

    @Option(
            names = "--shared-storage",
            paramLabel = "PATH",
            description = "A folder or device that is the same storage on every libvirt host. May be repeated.")
    private List<String> sharedPaths = new ArrayList<>();

    private final UnknownsOption accepted;

    public LibvirtDriver(UnknownsOption accepted) {
        super("--libvirt", Trait.MOVES_GUESTS);
        this.accepted = accepted;
    }

    @Override
    public boolean given() {
        return !uris.isEmpty();
    }

    @Override
    public void validate() {
        uris.forEach((server, uri) -> {
            Require.name("a server in --libvirt", server);
            InputException.require(!uri.isBlank(), "--libvirt " + server + " has no URI");
        });
        requireDistinct("--libvirt", uris);
        requireDistinct("--libvirt-peer", peerUris);
        peerUris.keySet()
                .forEach(server -> InputException.require(
                        uris.containsKey(server) || server.contains("/"),
                        "--libvirt-peer names " + server + ", which --libvirt does not"));
        sharedPaths.forEach(path ->
                InputException.require(path.startsWith("/"), "--shared-storage " + path + " must be an absolute path"));
    }

    private static void requireDistinct(String flag, Map<String, String> urisByServer) {
        Map<String, String> servers = new HashMap<>();
        urisByServer.forEach((server, uri) -> {
            String earlier = servers.put(uri.strip(), server);
            InputException.require(
                    earlier == null,
                    flag + " gives " + earlier + " and " + server + " the same URI; each host needs its own");
        });
    }

    @Override
    public Set<String> addressedServers() {
        return uris.keySet();
    }

    @Override
    public Platform open(DriverContext context) {
        // A migrate hook may copy disks, so unless told otherwise no disk is held against a guest then.
        LibvirtHosts hosts = new LibvirtHosts(
                uris,
                peerUris,
                sharedPaths.isEmpty() && context.hooksMoveGuests() ? List.of("/") : sharedPaths,
                accepted.unknowns());
        return new Platform(
                new LibvirtObserver(hosts, context.commands() && context.level() != DriverContext.Level.ADVISE),
                context.commands() ? new LibvirtControl(hosts) : GuestControl.none(),
                context.bmcs());
    }
}
