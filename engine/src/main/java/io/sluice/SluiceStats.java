package io.sluice;

import io.sluice.metrics.Count;
import io.sluice.metrics.Snapshot;
import java.time.Duration;
import org.HdrHistogram.Histogram;

/**
 * An engine's figures since it was built. They are kept for each batch, so they trail the callbacks
 * a little; those of the items before a {@link Sluice#flush()} are in when it is done, and all are
 * after {@link Sluice#close()}. Then {@link #accepted()} is the sum of {@link #succeeded()}, {@link
 * #failed()}, {@link #timedOut()} and {@link #cancelled()}.
 */
public final class SluiceStats {

  /** Why a batch left. Later releases may add reasons. */
  public enum Trigger {
    /** It had {@code batch.max-size} entries, or as many as the burst pays for. */
    SIZE,
    /** It had {@code batch.max-weight}, or as much as the burst pays for. */
    WEIGHT,
    /** Its oldest entry had waited for {@code batch.linger}, which may be 0. */
    LINGER,
    /** Nothing had arrived for {@code batch.quiet}. */
    QUIET,
    /** {@link Sluice#flush()} was called. */
    FLUSH,
    /** The engine was closing. */
    CLOSE,
    /** The engine could hold no more callers, and nothing else would make room. */
    FULL,
    /** Its entries had failed before, and were retried or isolated. */
    RETRY
  }

  private final SluiceConfig config;
  private final Snapshot snapshot;

  SluiceStats(SluiceConfig config, Snapshot snapshot) {
    this.config = config;
    this.snapshot = snapshot;
  }

  /**
   * Gives the settings.
   *
   * @return those in force when the snapshot was taken
   */
  public SluiceConfig config() {
    return config;
  }

  /**
   * Counts the submissions that went in.
   *
   * @return the count
   */
  public long accepted() {
    return snapshot.accepted();
  }

  /**
   * Counts the submissions that did not go in, each failed {@code trySubmit} included.
   *
   * @return the count
   */
  public long rejected() {
    return snapshot.rejected();
  }

  /**
   * Counts the callers that got a result.
   *
   * @return the count
   */
  public long succeeded() {
    return count(Count.SUCCEEDED);
  }

  /**
   * Counts the callers that got an error other than one of the engine's time-outs.
   *
   * @return the count
   */
  public long failed() {
    return count(Count.FAILED);
  }

  /**
   * Counts the callers that passed {@code timeout.item} or {@code timeout.handler}.
   *
   * @return the count
   */
  public long timedOut() {
    return count(Count.TIMED_OUT);
  }

  /**
   * Counts the callers that cancelled their future, or completed it themselves.
   *
   * @return the count
   */
  public long cancelled() {
    return count(Count.CANCELLED);
  }

  /**
   * Counts the submissions that became part of another's entry.
   *
   * @return the count
   */
  public long merged() {
    return count(Count.MERGED);
  }

  /**
   * Counts the submissions that wait for a batch now, on the ring or for a retry too.
   *
   * @return the count
   */
  public long waiting() {
    return snapshot.waiting();
  }

  /**
   * Counts the batches that run now.
   *
   * @return at most {@code workers}, unless that was just lowered
   */
  public long running() {
    return count(Count.RUNNING);
  }

  /**
   * Counts the batches started.
   *
   * @return the count
   */
  public long batches() {
    return snapshot.batches().values().stream().mapToLong(Long::longValue).sum();
  }

  /**
   * Counts the batches started for one reason.
   *
   * @param trigger the reason
   * @return the count
   */
  public long batches(Trigger trigger) {
    return snapshot.batches().getOrDefault(io.sluice.metrics.Trigger.valueOf(trigger.name()), 0L);
  }

  /**
   * Counts the entries of all the batches started.
   *
   * @return the count, retries included
   */
  public long entries() {
    return count(Count.ENTRIES);
  }

  /**
   * Counts the times that an entry was started again, as a retry or in isolation.
   *
   * @return the count
   */
  public long retries() {
    return count(Count.RETRIES);
  }

  /**
   * Sums the time for which a batch was due and a worker free, but the rate limit or {@code
   * rate.quota} said no.
   *
   * @return the sum
   */
  public Duration throttled() {
    return Duration.ofNanos(snapshot.throttledNanos());
  }

  /**
   * Sums the time for which a {@link PushbackException} had paused the engine or any partition.
   *
   * @return the sum; pauses that overlap count once
   */
  public Duration paused() {
    return Duration.ofNanos(snapshot.pausedNanos());
  }

  /**
   * Gives the age of the oldest accepted item that has no outcome.
   *
   * @return the age; zero if there is no such item
   */
  public Duration oldestPending() {
    return Duration.ofNanos(snapshot.gauges().oldestPendingNanos());
  }

  /**
   * Sums the {@link Sluice.Builder#sizeOf} of the submissions that the engine holds now.
   *
   * @return the sum; 0 without that function
   */
  public long bytesHeld() {
    return snapshot.gauges().bytes();
  }

  /**
   * Counts the partitions that the engine keeps now: those with callers, a pause or a quota in use,
   * and up to about a thousand that had them in the last half second.
   *
   * @return the count; 0 without {@link Sluice.Builder#partitionBy}
   */
  public long partitions() {
    return snapshot.gauges().partitions();
  }

  /**
   * Counts the entries that timed out after fresher ones were started in their place, because
   * recent handler times said that they could not finish within {@code timeout.item}.
   *
   * @return the count; their callers are among the {@link #timedOut()}
   */
  public long shed() {
    return count(Count.SHED);
  }

  /**
   * Gives the entries in each batch that has ended.
   *
   * @return a copy, to two significant digits
   */
  public Histogram batchSizes() {
    return snapshot.batchSizes().copy();
  }

  /**
   * Gives, for each batch that has ended, the time from its oldest entry's arrival to its start.
   *
   * @return a copy, in nanoseconds up to a day, to two significant digits
   */
  public Histogram waitNanos() {
    return snapshot.waitNanos().copy();
  }

  /**
   * Gives the time that each batch ran, to the end of its stage if it had one.
   *
   * @return a copy, in nanoseconds up to a day, to two significant digits
   */
  public Histogram handlerNanos() {
    return snapshot.handlerNanos().copy();
  }

  @Override
  public String toString() {
    return ("SluiceStats[%s: accepted=%d, rejected=%d, succeeded=%d, failed=%d, timedOut=%d,"
            + " cancelled=%d, merged=%d, waiting=%d, running=%d, batches=%s, entries=%d,"
            + " retries=%d, throttled=%s, paused=%s, shed=%d, oldestPending=%s, bytesHeld=%d, partitions=%d]")
        .formatted(
            config.name(),
            accepted(),
            rejected(),
            succeeded(),
            failed(),
            timedOut(),
            cancelled(),
            merged(),
            waiting(),
            running(),
            snapshot.batches(),
            entries(),
            retries(),
            throttled(),
            paused(),
            shed(),
            oldestPending(),
            bytesHeld(),
            partitions());
  }

  private long count(Count count) {
    return snapshot.counts().getOrDefault(count, 0L);
  }
}
