package io.lowtide.platform;

import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.TreeSet;
import java.util.UUID;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * What a machine, or its BMC, says of which machine it is.
 *
 * @param hardwareIds its UUIDs and serial numbers, each in a form that is the same whoever gives it
 * @param networkNames its host names and addresses
 */
public record MachineIdentity(Set<String> hardwareIds, Set<String> networkNames) {
    public static final MachineIdentity UNKNOWN = new MachineIdentity(Set.of(), Set.of());

    private static final Pattern UUID = Pattern.compile("[0-9a-f]{32}");

    /** What firmware holds where its maker has filled nothing in. */
    private static final Pattern PLACEHOLDER = Pattern.compile(
            "(.)\\1*|.{0,3}|0?12345\\d*|none|empty|unknown|invalid|.*(tobefilled|default|specified|serial|available|applicable|settable|present).*");

    /** Sample UUIDs from firmware kits, which many boards share. */
    private static final Set<String> SAMPLE_UUIDS = Set.of(
            inOneByteOrder("03000200040005000006000700080009"), inOneByteOrder("12345678123456789abcddeeffaabbcc"));

    /** From UUIDs and serial numbers as they are written. Empty ones and placeholders are left out. */
    public static MachineIdentity of(String... ids) {
        return new MachineIdentity(
                Arrays.stream(ids)
                        .map(id -> id.toLowerCase(Locale.ROOT).replaceAll("[^a-z0-9]", ""))
                        .filter(id -> !PLACEHOLDER.matcher(id).matches())
                        .map(id -> isUuid(id) ? inOneByteOrder(id) : id)
                        .filter(id -> !SAMPLE_UUIDS.contains(id))
                        .collect(Collectors.toCollection(TreeSet::new)),
                Set.of());
    }

    /** SMBIOS reverses a UUID's first three fields and IPMI all of it, and vendors mix the two up. */
    private static String inOneByteOrder(String hex) {
        TreeSet<String> forms = new TreeSet<>(Set.of(hex));
        for (int known = 0; known < forms.size(); ) {
            known = forms.size();
            for (String form : List.copyOf(forms)) {
                forms.add(reversed(form));
                forms.add(reversed(form.substring(0, 8))
                        + reversed(form.substring(8, 12))
                        + reversed(form.substring(12, 16))
                        + form.substring(16));
            }
        }
        return forms.first();
    }

    private static String reversed(String hex) {
        StringBuilder bytes = new StringBuilder();
        for (int end = hex.length(); end > 0; end -= 2) {
            bytes.append(hex, end - 2, end);
        }
        return bytes.toString();
    }

    /** A copy with more network names. A host name counts up to its first dot. */
    public MachineIdentity named(Collection<String> names) {
        Set<String> all = new TreeSet<>(networkNames);
        for (String name : names) {
            String lower = name.strip().toLowerCase(Locale.ROOT);
            all.add(lower.matches("[\\d.]+|.*:.*") ? lower.replaceFirst("%.*", "") : lower.replaceFirst("\\..*", ""));
        }
        all.remove("");
        return new MachineIdentity(hardwareIds, all);
    }

    public boolean sharesHardwareId(MachineIdentity other) {
        return !Collections.disjoint(hardwareIds, other.hardwareIds);
    }

    /** Whether both give a UUID, or both a serial number, and they have neither in common. */
    public boolean contradicts(MachineIdentity other) {
        return !sharesHardwareId(other)
                && hardwareIds.stream()
                        .anyMatch(id -> other.hardwareIds.stream().anyMatch(theirs -> isUuid(id) == isUuid(theirs)));
    }

    /** A serial number alone may be that of an enclosure. */
    public boolean hasUuid() {
        return hardwareIds.stream().anyMatch(MachineIdentity::isUuid);
    }

    private static boolean isUuid(String id) {
        return UUID.matcher(id).matches();
    }

    public boolean sharesName(MachineIdentity other) {
        return !Collections.disjoint(networkNames, other.networkNames);
    }
}
