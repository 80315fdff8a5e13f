package io.lowtide.console.feed;

import io.lowtide.client.TopicReader;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Passes on what some readers read, on a thread of its own. It outlasts an outage, and logs each once. */
public final class TopicFollower implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(TopicFollower.class);
    private static final Duration SECOND = Duration.ofSeconds(1);

    private final CountDownLatch closed = new CountDownLatch(1);
    private final CountDownLatch ended = new CountDownLatch(1);

    /** Only the first reader is waited for. The outage is what the log says before the cause of a failure. */
    public void start(String threadName, String outage, List<TopicReader> readers, Consumer<Object> handler) {
        Thread thread = new Thread(() -> follow(outage, readers, handler), threadName);
        thread.setDaemon(true);
        thread.start();
    }

    private void follow(String outage, List<TopicReader> readers, Consumer<Object> handler) {
        boolean failing = false;
        while (staysOpenFor(failing ? SECOND : Duration.ZERO)) {
            try {
                for (int index = 0; index < readers.size(); index++) {
                    readers.get(index).poll(index == 0 ? SECOND : Duration.ZERO).forEach(handler);
                }
                failing = false;
            } catch (RuntimeException e) {
                if (!failing) {
                    LOG.warn("{}: {}", outage, e.getMessage());
                }
                failing = true;
            }
        }
        readers.forEach(TopicReader::close);
        ended.countDown();
    }

    /** Waits this long, and returns false as soon as it is closed. */
    public boolean staysOpenFor(Duration time) {
        return !await(closed, time);
    }

    /** An interrupt counts as the end of what is awaited. */
    private static boolean await(CountDownLatch latch, Duration time) {
        try {
            return latch.await(time.toMillis(), TimeUnit.MILLISECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            return true;
        }
    }

    @Override
    public void close() {
        closed.countDown();
        await(ended, Duration.ofSeconds(2));
    }
}
