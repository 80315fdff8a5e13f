package io.lowtide.console.signin;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.security.SecureRandom;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.crypto.SecretKeyFactory;
import javax.crypto.spec.PBEKeySpec;
import org.jspecify.annotations.Nullable;

/**
 * The users of the page, a line each: {@code name:pbkdf2-sha512:iterations:salt:hash}. It is read at each use, so a
 * change needs no restart.
 */
public record UsersFile(Path path) {
    public static final Pattern NAME = Pattern.compile("\\w[\\w.@-]{0,63}");

    private static final Pattern LINE =
            Pattern.compile("(" + NAME + "):(pbkdf2-sha512:[1-9]\\d{0,6}:[0-9a-f]{32}:[0-9a-f]{64})");

    private static final int MOST_BYTES = 1 << 20;

    /** OWASP's figure for this function. */
    private static final int ITERATIONS = 210_000;

    /** Each user's password hash, by name. Empty if there is no file. A malformed line throws, with its number. */
    public Map<String, String> read() throws IOException {
        Map<String, String> users = new LinkedHashMap<>();
        List<String> lines;
        try (InputStream in = Files.newInputStream(path)) {
            byte[] bytes = in.readNBytes(MOST_BYTES + 1);
            if (bytes.length > MOST_BYTES) {
                throw new IOException("it has over " + MOST_BYTES + " bytes, which is the limit");
            }
            lines = new String(bytes, UTF_8).replace("\uFEFF", "").lines().toList();
        } catch (NoSuchFileException e) {
            return users;
        }
        for (int index = 0; index < lines.size(); index++) {
            Matcher line = LINE.matcher(lines.get(index).strip());
            if (line.matches()) {
                users.put(line.group(1), line.group(2));
            } else if (!lines.get(index).isBlank()) {
                throw new IOException("line " + (index + 1) + " is not one that 'lowtide passwd' wrote; remove it");
            }
        }
        return users;
    }

    /** Replaces the file at once. A new one is for its owner alone, and one that exists keeps its owner and rights. */
    public void write(Map<String, String> users) throws IOException {
        Path target = Files.exists(path) ? path.toRealPath() : path.toAbsolutePath();
        Path next = Files.createTempFile(requireNonNull(target.getParent()), "users", ".tmp");
        try {
            if (Files.exists(target)) {
                Files.copy(target, next, StandardCopyOption.REPLACE_EXISTING, StandardCopyOption.COPY_ATTRIBUTES);
            }
            Files.write(
                    next,
                    users.entrySet().stream()
                            .map(user -> user.getKey() + ":" + user.getValue())
                            .toList(),
                    StandardOpenOption.TRUNCATE_EXISTING,
                    StandardOpenOption.SYNC);
            Files.move(next, target, StandardCopyOption.ATOMIC_MOVE);
        } finally {
            Files.deleteIfExists(next);
        }
    }

    /** Hashes a password with a new salt. */
    public static String hash(String password) {
        byte[] salt = new byte[16];
        new SecureRandom().nextBytes(salt);
        return hash(password, ITERATIONS, salt);
    }

    /** The hash is null for an unknown user. Refusing one takes just as long, so timing reveals no names. */
    static boolean matches(String password, @Nullable String stored) {
        if (stored == null) {
            hash(password);
            return false;
        }
        String[] parts = stored.split(":", -1);
        return MessageDigest.isEqual(
                stored.getBytes(UTF_8),
                hash(password, Integer.parseInt(parts[1]), HexFormat.of().parseHex(parts[2]))
                        .getBytes(UTF_8));
    }

    private static String hash(String password, int iterations, byte[] salt) {
        try {
            // A terminal and a browser may compose the same letter differently.
            char[] normal = java.text.Normalizer.normalize(password, java.text.Normalizer.Form.NFKC)
                    .toCharArray();
            byte[] hash = SecretKeyFactory.getInstance("PBKDF2WithHmacSHA512")
                    .generateSecret(new PBEKeySpec(normal, salt, iterations, 256))
                    .getEncoded();
            return "pbkdf2-sha512:" + iterations + ":" + HexFormat.of().formatHex(salt) + ":"
                    + HexFormat.of().formatHex(hash);
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException(e);
        }
    }
}
