package io.lowtide.agent.gate;

import io.lowtide.platform.MachineIdentity;
import io.lowtide.platform.PowerInspection;
import io.lowtide.platform.Problem;
import io.lowtide.platform.Remedy;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** How far it is proven that a BMC is that of the server for which it was given. The owner is set only if it is wrong. */
public record Pairing(Proof proof, @Nullable String owner) {
    public static final Pairing UNPROVEN = new Pairing(Proof.NONE, null);

    /** The evidence for or against a pairing. */
    public enum Proof {
        NONE,
        /** The BMC gives the UUID or serial number of another server. Nothing overrules that. */
        WRONG,
        /** The BMC's UUID or serial number is not its server's. Some firmware does that, but the operator's word is not enough. */
        OTHER_IDENTITY,
        SAME_IDENTITY,
        WENT_OFF_TOGETHER,
        OPERATORS_WORD
    }

    /** Pairs BMCs with the servers of one cluster. */
    public static final class Judge {
        /** Server ids by UUID or serial number. A number that several machines give maps to an empty id. */
        private final Map<String, String> servers = new HashMap<>();

        private final Map<String, MachineIdentity> identities;

        /** The BMCs count too, since the nodes of one enclosure may share a serial number, and some may be asleep. */
        public Judge(Map<String, MachineIdentity> identities, Collection<PowerInspection> inspections) {
            this.identities = identities;
            identities.forEach((server, identity) ->
                    identity.hardwareIds().forEach(id -> servers.merge(id, server, (one, other) -> "")));
            Set<String> seen = new HashSet<>();
            inspections.stream()
                    .flatMap(inspection -> Stream.ofNullable(inspection.bmc()))
                    .map(bmc -> bmc.identity().hardwareIds())
                    // One BMC that was given for two servers is still one machine.
                    .distinct()
                    .flatMap(Set::stream)
                    .filter(id -> !seen.add(id))
                    .forEach(id -> servers.put(id, ""));
        }

        public Pairing of(String serverId, PowerInspection.Bmc bmc, boolean wentOffTogether) {
            List<String> owners = bmc.identity().hardwareIds().stream()
                    .map(id -> servers.getOrDefault(id, ""))
                    .filter(owner -> !owner.isEmpty())
                    .toList();
            for (String owner : owners) {
                if (!owner.equals(serverId)) {
                    return new Pairing(Proof.WRONG, owner);
                }
            }
            if (!owners.isEmpty()) {
                return new Pairing(Proof.SAME_IDENTITY, null);
            }
            if (wentOffTogether) {
                return new Pairing(Proof.WENT_OFF_TOGETHER, null);
            }
            if (bmc.identity().contradicts(identities.getOrDefault(serverId, MachineIdentity.UNKNOWN))) {
                return new Pairing(Proof.OTHER_IDENTITY, null);
            }
            return bmc.confirmed() ? new Pairing(Proof.OPERATORS_WORD, null) : UNPROVEN;
        }
    }

    /** The remedy for a BMC that nothing pairs. */
    public static Remedy confirmation(String serverId, PowerInspection.Bmc bmc) {
        return new Remedy(
                "Drain it and shut it down by hand once while Lowtide runs, or if you have checked the address, list "
                        + serverId + " with " + bmc.address() + " under --paired-bmc");
    }

    public boolean proven() {
        return !open() && proof != Proof.WRONG;
    }

    /** Whether it is still to be shown whose the BMC is. */
    public boolean open() {
        return proof == Proof.NONE || proof == Proof.OTHER_IDENTITY;
    }

    /** Present if the BMC is known to be another server's. */
    public Optional<Problem> mistake() {
        return Optional.ofNullable(owner)
                .map(other -> new Problem(
                        "the BMC that was given for it is that of " + other + ", by its UUID or serial number",
                        Remedy.CORRECT_BMC_ADDRESS));
    }
}
