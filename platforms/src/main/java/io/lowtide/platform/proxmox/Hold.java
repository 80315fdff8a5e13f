package io.lowtide.platform.proxmox;

import io.lowtide.platform.Problem;
import java.util.Set;
import java.util.function.Predicate;

/** Something in a cluster's configuration that keeps every node on, and some guests where they are. */
record Hold(Problem problem, Predicate<Guest> guests) {
    static Hold ofNodes(Problem problem) {
        return new Hold(problem, guest -> false);
    }

    static Hold ofGuests(Problem problem, Set<String> ids) {
        return new Hold(problem, guest -> ids.contains(guest.id()));
    }
}
