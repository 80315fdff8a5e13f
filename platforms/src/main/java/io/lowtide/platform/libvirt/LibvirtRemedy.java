package io.lowtide.platform.libvirt;

import io.lowtide.platform.Remedy;

/** What can be done about the problems of libvirt hosts and guests. */
enum LibvirtRemedy implements Remedy {
    DELETE_SNAPSHOTS("Delete them, or accept that its server stays on"),
    SHARE_DISK("Put the disk on shared storage, and name that under --shared-storage");

    private final String advice;

    LibvirtRemedy(String advice) {
        this.advice = advice;
    }

    @Override
    public String advice() {
        return advice;
    }
}
