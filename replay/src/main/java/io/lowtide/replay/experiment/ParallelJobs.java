package io.lowtide.replay.experiment;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.DoubleConsumer;
import java.util.function.Function;

/** Runs jobs on several threads, and gives their results in the jobs' order. */
final class ParallelJobs {
    private ParallelJobs() {}

    static <T, R> List<R> map(List<T> jobs, int threads, DoubleConsumer progress, Function<T, R> work) {
        ExecutorService pool = Executors.newFixedThreadPool(threads);
        try {
            List<CompletableFuture<R>> futures = jobs.stream()
                    .map(job -> CompletableFuture.supplyAsync(() -> work.apply(job), pool))
                    .toList();
            List<R> results = new ArrayList<>();
            for (CompletableFuture<R> future : futures) {
                results.add(future.join());
                progress.accept((double) results.size() / jobs.size());
            }
            return results;
        } finally {
            pool.shutdownNow();
        }
    }
}
