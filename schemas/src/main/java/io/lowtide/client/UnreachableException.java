package io.lowtide.client;

/** An outside system cannot be used. The message says which and why, and holds no secret. */
public final class UnreachableException extends RuntimeException {
    private static final long serialVersionUID = 1;

    public UnreachableException(String message) {
        super(message);
    }
}
