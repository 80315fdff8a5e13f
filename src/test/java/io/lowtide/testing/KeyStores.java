package io.lowtide.testing;

import java.nio.file.Path;

public final class KeyStores {
    private KeyStores() {}

    /** Writes a store with a self-signed certificate for 127.0.0.1. It serves as the clients' trust store too. */
    public static Path forLoopback(Path folder, String password) {
        Path store = folder.resolve("keys.p12");
        new Program(
                        folder,
                        Program.words(
                                Path.of(System.getProperty("java.home"), "bin", "keytool"),
                                "-genkeypair",
                                "-keyalg",
                                "EC",
                                "-dname",
                                "CN=test",
                                "-ext",
                                "san=ip:127.0.0.1",
                                "-keystore",
                                store,
                                "-storepass",
                                password))
                .endsWith(0);
        return store;
    }
}
