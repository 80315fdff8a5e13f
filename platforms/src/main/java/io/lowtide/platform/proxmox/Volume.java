package io.lowtide.platform.proxmox;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A guest's disk, as its configuration gives it.
 *
 * @param id such as {@code local-zfs:vm-100-disk-0}, or the path of a device or a folder
 * @param mib 0 if the configuration does not say
 */
record Volume(String key, String id, double mib, List<String> options) {
    private static final Pattern KEY = Pattern.compile("(ide|sata|scsi|virtio|efidisk|tpmstate|unused|mp)\\d+|rootfs");
    private static final Pattern SIZE = Pattern.compile("size=(\\d+(?:\\.\\d+)?)([KMGT]?)");

    /** Without empty drives. */
    static List<Volume> in(JsonNode config) {
        return config.properties().stream()
                .filter(option -> KEY.matcher(option.getKey()).matches())
                .map(option -> parse(
                        option.getKey(), List.of(option.getValue().asText().split(",", -1))))
                .filter(volume -> !volume.id().equals("none"))
                .sorted((one, other) -> one.key().compareTo(other.key()))
                .toList();
    }

    private static Volume parse(String key, List<String> options) {
        String id = options.stream()
                .filter(option -> option.matches("(file|volume)=.*|[^=]*"))
                .findFirst()
                .orElse("none")
                .replaceFirst("^(file|volume)=", "");
        double mib = options.stream()
                .map(SIZE::matcher)
                .filter(Matcher::matches)
                .mapToDouble(size -> Double.parseDouble(size.group(1))
                        * Math.pow(1024, size.group(2).isEmpty() ? -2 : "KMGT".indexOf(size.group(2)) - 1))
                .sum();
        return new Volume(key, id, mib, options);
    }

    /** Whether it is on a storage, and no device, folder or drive of the node itself. */
    boolean managed() {
        return !id.startsWith("/") && id.contains(":");
    }

    boolean isMarkedShared() {
        return options.contains("shared=1");
    }

    String storage() {
        return id.split(":", 2)[0];
    }

    boolean isCloudInit() {
        return id.matches(".*vm-\\d+-cloudinit.*");
    }

    boolean isImage() {
        return options.contains("media=cdrom") && !isCloudInit();
    }

    boolean isUnused() {
        return key.startsWith("unused");
    }

    /** It shares blocks with its template, which stays behind. */
    boolean isLinkedClone() {
        return id.matches(".*base(vol)?-\\d+-.*/.*");
    }

    /** Whether a move copies this volume only with {@code with-local-disks}. Other volumes go along with any move. */
    boolean needsPermission() {
        return !isCloudInit() && !isUnused() && !key.startsWith("tpmstate");
    }
}
