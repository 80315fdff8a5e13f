package io.lowtide.service;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.config.text.InputException;
import io.lowtide.config.text.LineReader;
import io.lowtide.console.signin.UsersFile;
import io.lowtide.service.console.Subcommand;
import io.lowtide.service.options.EmbeddedOptions;
import io.lowtide.service.options.PageOptions;
import io.lowtide.service.options.ServiceFile;
import io.lowtide.service.storage.FolderGuard;
import java.io.Console;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "passwd",
        description =
                "Lets a user sign in to the status page and act there, or sets a new password. Only a hash is kept. The service needs no restart.",
        footer = {
            "%nIt asks for the password, or reads a line from standard input.",
            "%nExample: sudo -u lowtide lowtide passwd alice"
        })
public final class PasswdCommand extends Subcommand {
    private static final int SHORTEST_PASSWORD = 10;
    private static final int LONGEST_PASSWORD = 256;

    @Parameters(paramLabel = "NAME", description = "The user, as the history will name them.")
    private String name;

    @Option(names = "--delete", description = "Removes the user, and ends their sessions.")
    private boolean delete;

    @Option(
            names = "--status-users",
            paramLabel = "FILE",
            description = "The file of users. Default: that of lowtide.yaml, or else lowtide-data/users.")
    private @Nullable Path given;

    @Option(
            names = "--config",
            paramLabel = "YAML",
            description = "Default: lowtide.yaml here, or else in /etc/lowtide.")
    private @Nullable Path config;

    @Override
    protected void run() throws IOException {
        require(UsersFile.NAME.matcher(name).matches(), "a name takes up to 64 letters, digits and the signs . _ @ -");
        UsersFile file = new UsersFile(given != null ? given : usualFile());
        try {
            Map<String, String> users = file.read();
            if (delete) {
                require(users.remove(name) != null, file.path() + " has no user " + name);
            } else {
                users.put(name, UsersFile.hash(askPassword()));
            }
            file.write(users);
        } catch (IOException e) {
            throw InputException.of(file.path().toString(), e);
        }
        terminal.result(name + (delete ? " can no longer sign in" : " can now sign in to the status page")
                + ". The users are in " + file.path() + ".");
    }

    private Path usualFile() throws IOException {
        Optional<ServiceFile> service =
                Optional.ofNullable(config).or(ServiceFile::find).map(ServiceFile::read);
        Path data = service.map(found -> found.embedded)
                .orElseGet(EmbeddedOptions::new)
                .folder();
        Path file = service.flatMap(found -> found.leader.page.usersFile()).orElse(data.resolve(PageOptions.USERS));
        if (file.startsWith(data)) {
            require(
                    service.isPresent() || Files.isDirectory(data),
                    "there is no " + ServiceFile.NAME + " or " + data + " here; give --config or --status-users");
            FolderGuard.checkRoot(data, terminal);
            Files.createDirectories(data);
        }
        return file;
    }

    @SuppressWarnings(
            "SystemConsoleNull") // Java 22 to 24 give a console for a pipe too, and it reads the line all the same.
    private String askPassword() throws IOException {
        Console console = System.console();
        String password = console == null
                ? requireNonNullElse(new LineReader(System.in, "standard input", LONGEST_PASSWORD).next(), "")
                : ask(console, "Password for " + name + ": ");
        require(
                password.length() >= SHORTEST_PASSWORD && password.length() <= LONGEST_PASSWORD,
                "a password needs from " + SHORTEST_PASSWORD + " to " + LONGEST_PASSWORD
                        + " characters; nothing was changed");
        require(
                console == null || password.equals(ask(console, "Once more: ")),
                "the two passwords differ; nothing was changed");
        return password;
    }

    private static String ask(Console console, String prompt) {
        return new String(requireNonNullElse(console.readPassword("%s", prompt), new char[0]));
    }
}
