package io.lowtide.platform.local;

import static java.util.Objects.requireNonNull;

import io.lowtide.platform.Driver;
import io.lowtide.platform.DriverContext;
import io.lowtide.platform.GuestControl;
import io.lowtide.platform.Platform;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The machine that the agent runs on. */
public final class LocalDriver extends Driver {
    @Option(
            names = "--local",
            arity = "0..1",
            fallbackValue = "localhost",
            paramLabel = "SERVER",
            description = "Reads this machine's cgroups or processes.")
    private @Nullable String serverId;

    public LocalDriver() {
        super("--local");
    }

    @Override
    public boolean given() {
        return serverId != null;
    }

    @Override
    public Platform open(DriverContext context) {
        LocalObserver observer = new LocalObserver(
                requireNonNull(serverId), Path.of("/sys/fs/cgroup"), Path.of("/proc"), System::nanoTime);
        return new Platform(observer, GuestControl.none(), context.bmcs());
    }
}
