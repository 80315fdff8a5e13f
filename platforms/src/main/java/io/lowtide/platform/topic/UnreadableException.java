package io.lowtide.platform.topic;

/** A record that is not in the format that it was read as. The message is the cause, as a clause. */
final class UnreadableException extends Exception {
    private static final long serialVersionUID = 1;

    UnreadableException(String cause) {
        super(cause, null, false, false);
    }
}
