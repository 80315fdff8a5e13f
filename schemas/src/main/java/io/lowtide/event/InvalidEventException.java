package io.lowtide.event;

/** An event or setting that cannot be used. The message names the field and the cause. */
public final class InvalidEventException extends IllegalArgumentException {
    private static final long serialVersionUID = 1;

    public InvalidEventException(String message) {
        super(message);
    }
}
