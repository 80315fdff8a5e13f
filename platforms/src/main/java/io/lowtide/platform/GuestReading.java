package io.lowtide.platform;

import org.jspecify.annotations.Nullable;

/** A guest as it was observed. A size that the platform does not know is 0, and a use that it does not know is null. */
public record GuestReading(String id, @Nullable Double usedCores, double cores, double memoryMib) {}
