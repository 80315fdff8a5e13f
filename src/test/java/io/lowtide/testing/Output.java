package io.lowtide.testing;

/** What a command has printed so far. */
public interface Output {
    String out();

    String err();

    /** Waits for the command's end, and fails unless it has this exit status. */
    Output endsWith(int status);
}
