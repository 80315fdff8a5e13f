package io.lowtide.platform.libvirt;

import io.lowtide.event.Require;

/** An error that libvirt reported. */
final class LibvirtException extends RuntimeException {
    private static final long serialVersionUID = 1;
    private static final int NO_DOMAIN = 42;
    private static final int MIGRATE_UNSAFE = 81;

    private final int code;

    LibvirtException(int code, String message) {
        super(Require.oneLine(message));
        this.code = code;
    }

    boolean noSuchDomain() {
        return code == NO_DOMAIN;
    }

    /** Whether a migration failed for something in the guest itself, and so would with any target. */
    boolean guestCannotMigrate() {
        String message = String.valueOf(getMessage());
        return code == MIGRATE_UNSAFE || message.contains("cannot migrate") || message.contains("non-migratable");
    }
}
