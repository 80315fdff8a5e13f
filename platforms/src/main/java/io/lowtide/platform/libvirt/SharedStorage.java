package io.lowtide.platform.libvirt;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * The storage that all hosts see alike. A domain's XML does not say whether a path is shared, so it must lie in a
 * storage pool of a network type, or under a folder that the operator has named.
 */
record SharedStorage(List<String> paths, Set<String> pools) {
    private static final Set<String> NETWORK_POOL_TYPES =
            Set.of("netfs", "gluster", "rbd", "iscsi", "iscsi-direct", "mpath", "vstorage");

    static SharedStorage of(List<String> namedPaths, List<String> poolXml) {
        List<String> paths = new ArrayList<>(namedPaths);
        Set<String> pools = new HashSet<>();
        for (String text : poolXml) {
            Xml pool = Xml.parse(text);
            String type = pool.text("/pool/@type");
            String path = pool.text("/pool/target/path");
            if (NETWORK_POOL_TYPES.contains(type) || isUnder(path, namedPaths)) {
                pools.add(pool.text("/pool/name"));
            }
            // A pool of block devices names a folder under /dev, which holds local disks too.
            if (NETWORK_POOL_TYPES.contains(type) && !path.isEmpty() && !isUnder(path, List.of("/dev"))) {
                paths.add(path);
            }
        }
        return new SharedStorage(paths, pools);
    }

    boolean holds(String path) {
        return isUnder(path, paths);
    }

    private static boolean isUnder(String path, List<String> folders) {
        return !path.isEmpty()
                && folders.stream()
                        .anyMatch(folder -> (path + "/").startsWith(folder.endsWith("/") ? folder : folder + "/"));
    }
}
