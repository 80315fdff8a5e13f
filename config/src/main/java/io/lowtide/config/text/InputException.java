package io.lowtide.config.text;

import java.io.EOFException;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.NoSuchFileException;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The user's input is wrong. The message names the place and the cause. */
public final class InputException extends RuntimeException {
    private static final long serialVersionUID = 1;

    public InputException(String message) {
        super(message.replaceAll("\\p{Cc}+", " "));
    }

    public InputException(String place, String cause) {
        this(place + ": " + cause);
    }

    public static InputException of(String place, IOException failure) {
        String cause = failure instanceof NoSuchFileException
                ? "there is no such file or folder"
                : failure instanceof AccessDeniedException
                        ? "permission is denied"
                        : failure instanceof FileAlreadyExistsException
                                ? "a file is in the way"
                                : failure instanceof EOFException
                                        ? "it ends too soon"
                                        : String.valueOf(failure.getMessage());
        return new InputException(place, cause);
    }

    public interface FileAccess<T> {
        T run() throws IOException;
    }

    /** Uses a file or folder that the user has named, so that a failure is one of their input. */
    public static <T> T using(Object place, FileAccess<T> access) {
        try {
            return access.run();
        } catch (IOException e) {
            throw of(place.toString(), e);
        }
    }

    /** A user's text, short enough for a message. */
    public static String quote(String text) {
        return "'" + (text.length() > 40 ? text.substring(0, 40) + "…" : text) + "'";
    }

    /** Throws an {@code InputException} with this message unless the condition holds. */
    public static void require(boolean holds, String otherwise) {
        if (!holds) {
            throw new InputException(otherwise);
        }
    }

    /** The first ten that differ, each in quotes. */
    public static String quoteSome(Stream<String> texts) {
        return texts.distinct().limit(10).map(InputException::quote).collect(Collectors.joining(", "));
    }
}
