package io.lowtide.platform;

/** What an operator can do about a {@link Problem}. Each driver lists its own, beside the code that finds the cause. */
public interface Remedy {
    /** An instruction, as a sentence without its full stop. */
    String advice();

    /** What the operator takes on by following it, as a sentence without its full stop. Empty if it only mends a fault. */
    default String risk() {
        return "";
    }
}
