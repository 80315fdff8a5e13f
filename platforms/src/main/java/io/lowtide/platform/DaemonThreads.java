package io.lowtide.platform;

import java.util.concurrent.Executor;
import java.util.concurrent.Executors;

/** Threads for drivers' blocking calls, which must not keep the process from ending. */
public final class DaemonThreads {
    public static final Executor POOL = Executors.newCachedThreadPool(task -> {
        Thread thread = new Thread(task, "lowtide-driver");
        thread.setDaemon(true);
        return thread;
    });

    private DaemonThreads() {}
}
