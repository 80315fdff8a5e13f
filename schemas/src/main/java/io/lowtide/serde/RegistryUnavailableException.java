package io.lowtide.serde;

import org.apache.kafka.common.errors.RetriableException;

/** The registry gave no usable answer. The record at hand may be perfectly good. */
public final class RegistryUnavailableException extends RetriableException {
    private static final long serialVersionUID = 1;

    RegistryUnavailableException(String message) {
        super(message);
    }
}
