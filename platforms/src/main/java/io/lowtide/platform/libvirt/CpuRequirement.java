package io.lowtide.platform.libvirt;

import org.jspecify.annotations.Nullable;

/**
 * The CPU that a host must be able to give a guest.
 *
 * @param xml a {@code cpu} element
 * @param virtType the kind of hypervisor that is to be asked, or null to compare with the host's own CPU
 */
record CpuRequirement(
        String xml, @Nullable String arch, @Nullable String virtType) {}
