package io.lowtide.platform.libvirt;

import org.jspecify.annotations.Nullable;

/** Something that a guest needs of its host. A move to a host without it fails, often with no useful message. */
sealed interface Requirement {
    /** As a noun phrase, for what rules a host out. */
    String describe();

    /** False also if the host cannot say. */
    boolean isMissing(LibvirtConnection host);

    /** Whether the requirement counts even if the guest's present host seems to lack it. Usually that means libvirt cannot tell. */
    default boolean strict() {
        return false;
    }

    /**
     * The CPU model that a guest needs.
     *
     * @param xml a {@code cpu} element
     * @param virtType the kind of hypervisor that is to be asked, or null to compare with the host's own CPU
     */
    record Cpu(String xml, @Nullable String arch, @Nullable String virtType) implements Requirement {
        @Override
        public String describe() {
            return "its CPU model";
        }

        @Override
        public boolean isMissing(LibvirtConnection host) {
            return host.lacksCpu(this);
        }
    }

    /** A virtual network that is running. */
    record Network(String name) implements Requirement {
        @Override
        public String describe() {
            return "the lack of its network " + name;
        }

        @Override
        public boolean isMissing(LibvirtConnection host) {
            return host.networks().filter(names -> !names.contains(name)).isPresent();
        }
    }

    /** A bridge or a network card of the host. */
    record Interface(String name) implements Requirement {
        @Override
        public String describe() {
            return "the lack of its bridge or network card " + name;
        }

        @Override
        public boolean isMissing(LibvirtConnection host) {
            return host.interfaces().filter(names -> !names.contains(name)).isPresent();
        }
    }

    /** A read-only file that is not known to be shared. An ISO is strict, since it is often a download on one host only. */
    record Image(String path, boolean strict) implements Requirement {
        @Override
        public String describe() {
            return "its image " + path + ", which is in no storage pool there (--shared-storage)";
        }

        @Override
        public boolean isMissing(LibvirtConnection host) {
            return !host.hasVolume(path);
        }
    }
}
