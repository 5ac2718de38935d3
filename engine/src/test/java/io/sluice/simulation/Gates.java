package io.sluice.simulation;

import io.sluice.simulation.Scenario.Policy;
import java.util.stream.Stream;

/** All that can keep a due batch of an exact run from starting. */
final class Gates {
  /** The stuck handlers whose threads are replaced for certain. */
  private static final int SPARE_THREADS = 4;

  /** No batch starts while so many wait for their callbacks. */
  private static final int MOST_BATCHES_NOT_TOLD = 512;

  private final History history;
  private final Scenario scenario;
  private final Pushbacks pushbacks;
  private final Quotas quotas;
  private final Bucket bucket;

  Gates(History history, Pushbacks pushbacks, Quotas quotas) {
    this.history = history;
    this.scenario = history.scenario;
    this.pushbacks = pushbacks;
    this.quotas = quotas;
    this.bucket = new Bucket(history.limits().rate());
  }

  void reconfigured() {
    bucket.change(history.limits().rate(), history.now);
  }

  void started(Call call) {
    history.check(bucket.pay(call.size(), call.weight, history.now), "%s had no tokens", call);
    history.check(
        history.aborted || history.now >= pushbacks.pausedUntilEarliest(call.partition),
        "%s begins in a pause",
        call);
    history.check(
        call.size() <= pushbacks.mostSizeLimit() || repeatsAnEarlierBatch(call),
        "%s is not cut to the size that fits",
        call);
  }

  /** A batch that failed whole is tried again as it was, whatever another has been told since. */
  private boolean repeatsAnEarlierBatch(Call call) {
    return Stream.concat(history.ended.stream(), history.open.stream())
        .anyMatch(
            other ->
                other != call
                    && other.batchId.equals(call.batchId)
                    && (other.abandoned || other.refused() == 0));
  }

  /**
   * Whether an engine at rest has a worker and tokens for any batch.
   *
   * @param allTold whether no callback is running, or queued on the executor
   */
  boolean areOpenAtRest(boolean allTold) {
    bucket.rest(history.now);
    boolean hasTokens = bucket.isOpen((int) history.most(0, Limits::maxSize));
    history.sightIf(!hasTokens, Sight.OUT_OF_TOKENS);
    return hasTokens
        && hasFreeWorker()
        && (allTold || batchesNotTold() + 1 < MOST_BATCHES_NOT_TOLD);
  }

  /** Whether no pause, quota or {@code partition.workers} holds back a partition's next batch. */
  boolean areOpenFor(int partition) {
    int running = 0;
    for (Call call : history.open) {
      running += call.partition == partition && !(call.abandoned && call.returned) ? 1 : 0;
    }
    boolean paused = history.now < pushbacks.pausedUntilLatest(partition);
    boolean busy = running >= history.limits().bounds().partitionWorkers();
    history.sightIf(paused, Sight.PAUSED);
    history.sightIf(busy, Sight.PARTITION_AT_ITS_WORKERS);
    // A fresh batch is cut to fit, down to one entry. A retry waits until it fits whole.
    boolean mayRetry = history.anyEntryFailed || history.callsPastTheirTime() > 0;
    long weight = mayRetry || scenario.policy() == Policy.MERGE ? Limits.OFF : history.heaviestItem;
    return !paused
        && !busy
        && quotas.fits(partition, mayRetry ? history.most(0, Limits::maxSize) : 1, weight);
  }

  /** Whether a batch that has just been paid for may have been cut to fit a quota. */
  boolean mayHaveCut(Call call) {
    return !quotas.fits(call.partition, 1, Limits.OFF);
  }

  /** Leaves out the batch whose last callback is running, which the engine still counts. */
  private long batchesNotTold() {
    return history.callers.stream()
        .filter(caller -> caller.entry != null && !caller.told && caller.entry.call.ended)
        .map(caller -> caller.entry.call)
        .distinct()
        .count();
  }

  private boolean hasFreeWorker() {
    int inHandler = 0;
    for (Call call : history.open) {
      inHandler += call.returned ? 0 : 1;
    }
    return history.running() < history.limits().workers()
        && inHandler <= (scenario.async() ? 0 : SPARE_THREADS);
  }
}
