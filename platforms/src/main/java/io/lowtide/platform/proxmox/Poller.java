package io.lowtide.platform.proxmox;

import java.util.concurrent.atomic.AtomicBoolean;

/** Has a task run in the background every few seconds, and never twice at once. Thread-safe. */
final class Poller {
    private static final long POLL_MS = 2000;

    private final ProxmoxOptions options;
    private final AtomicBoolean polling = new AtomicBoolean();
    private volatile long nextPollMs = Long.MIN_VALUE;

    Poller(ProxmoxOptions options) {
        this.options = options;
    }

    void runIfDue(Runnable task) {
        long nowMs = options.clockMs().getAsLong();
        if (nowMs >= nextPollMs && polling.compareAndSet(false, true)) {
            nextPollMs = nowMs + POLL_MS;
            options.threads().execute(() -> {
                try {
                    task.run();
                } finally {
                    polling.set(false);
                }
            });
        }
    }
}
