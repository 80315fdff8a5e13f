package io.lowtide.platform.kubernetes;

import io.lowtide.client.UnreachableException;
import io.lowtide.platform.DaemonThreads;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The machine's clock, and a thread that starts with the first task. */
final class RealTiming implements Timing {
    private static final Logger LOG = LoggerFactory.getLogger(RealTiming.class);

    private final ScheduledExecutorService thread = Executors.newSingleThreadScheduledExecutor(DaemonThreads::create);
    private String loggedProblem = "";

    @Override
    public long nowMs() {
        return System.currentTimeMillis();
    }

    @Override
    public void sleep(long durationMs) throws InterruptedException {
        Thread.sleep(durationMs);
    }

    @Override
    @SuppressWarnings("FutureReturnValueIgnored") // It runs until the close.
    public void repeat(Runnable task, long pauseMs) {
        thread.scheduleWithFixedDelay(() -> run(task), 0, pauseMs, TimeUnit.MILLISECONDS);
    }

    private void run(Runnable task) {
        try {
            task.run();
            loggedProblem = "";
        } catch (RuntimeException e) {
            String problem = e instanceof UnreachableException ? String.valueOf(e.getMessage()) : e.toString();
            if (!problem.equals(loggedProblem) && !thread.isShutdown()) {
                LOG.warn("Evictions and cordons wait: {}", problem);
            }
            loggedProblem = problem;
        }
    }

    @Override
    public void close() {
        thread.shutdownNow();
    }
}
