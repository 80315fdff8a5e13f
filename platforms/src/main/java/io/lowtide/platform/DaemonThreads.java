package io.lowtide.platform;

import java.util.concurrent.Executor;
import java.util.concurrent.Executors;

/** Threads for drivers' blocking calls, which must not keep the process from ending. */
public final class DaemonThreads {
    public static final Executor POOL = Executors.newCachedThreadPool(DaemonThreads::create);

    private DaemonThreads() {}

    public static Thread create(Runnable task) {
        Thread thread = new Thread(task, "lowtide-driver");
        thread.setDaemon(true);
        return thread;
    }
}
