package io.lowtide.platform.libvirt;

import io.lowtide.platform.Unknowns;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** The parts of a domain's XML that the driver judges, or that tie a guest to no host. */
final class DomainSchema {
    private static final Set<String> SECTIONS = words("""
            name uuid hwuuid genid title description metadata maxMemory memory currentMemory memoryBacking blkiotune memtune
            vcpu vcpus iothreads iothreadids defaultiothread cputune numatune resource sysinfo bootloader bootloader_args os
            features cpu clock on_poweroff on_reboot on_crash on_lockfailure pm perf idmap keywrap throttlegroups devices seclabel
            """);
    private static final Set<String> DEVICES = words("""
            emulator disk controller lease filesystem interface input sound audio hostdev graphics video console parallel
            serial channel hub redirdev redirfilter rng tpm memory watchdog memballoon nvram panic iommu vsock crypto
            """);

    /** By device, the types that are known, where some types need something of the host. */
    private static final Map<String, Set<String>> TYPES = Map.of(
            "interface", words("network bridge direct ethernet user mcast server client udp null hostdev"),
            "input", words("mouse tablet keyboard"),
            "tpm/backend", words("emulator"));

    private DomainSchema() {}

    private static Set<String> words(String text) {
        return Set.of(text.strip().split("\\s+"));
    }

    static List<String> unknownIn(Xml domain) {
        List<String> names = new ArrayList<>();
        Map.of("/domain/*", SECTIONS, "/domain/devices/*", DEVICES)
                .forEach((path, known) -> domain.all(path).stream()
                        .map(element -> element.node().getNodeName())
                        .filter(name -> !known.contains(name))
                        .forEach(names::add));
        TYPES.forEach((device, known) -> domain.all("/domain/devices/" + device + "/@type").stream()
                .flatMap(type -> Unknowns.value(device, type.node().getNodeValue(), known))
                .forEach(names::add));
        return names;
    }
}
