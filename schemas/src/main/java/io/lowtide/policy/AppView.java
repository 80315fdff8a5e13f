package io.lowtide.policy;

import io.lowtide.avro.AppClass;

/** A running application. Later releases may add methods. */
public interface AppView {
    /** Its name. */
    String id();

    /** What it asks of the CPU. */
    LoadView load();

    /** The memory that it is promised. */
    double memoryMib();

    /** How long its move is expected to take. */
    double migrationSeconds();

    /** Its class, from RI to RD. */
    AppClass appClass();

    /** The change of its demand over the window (c^w). */
    double windowChangeMhz();
}
