package io.sluice.bench.load;

import io.sluice.Callback;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.ToLongFunction;
import org.HdrHistogram.Histogram;
import org.HdrHistogram.Recorder;
import org.jspecify.annotations.Nullable;

/**
 * Sets what was submitted against what was answered. Counts that differ show a lost or repeated
 * outcome; checksums that differ show one of each. Tallies are opened before the producers start.
 */
final class Ledger {
  private static final long MAX_LATENCY_NANOS = 3_600_000_000_000L;

  private final List<Tally> submitted = new ArrayList<>();
  private final List<Tally> answered = new ArrayList<>();
  private final Recorder latencies = new Recorder(MAX_LATENCY_NANOS, 3);
  private final LongAdder failed = new LongAdder();
  private final LongAdder leavers = new LongAdder();
  private final AtomicReference<@Nullable Throwable> firstError = new AtomicReference<>();
  private final AtomicReference<@Nullable String> fault = new AtomicReference<>();

  Tally openSubmitted() {
    Tally tally = new Tally();
    submitted.add(tally);
    return tally;
  }

  Tally openAnswered() {
    Tally tally = new Tally();
    answered.add(tally);
    return tally;
  }

  /**
   * Returns the tally of a caller that waits for each outcome, where one count stands for both
   * sides. If an outcome is lost, the caller's thread never ends.
   */
  Tally openCalls() {
    Tally tally = openSubmitted();
    answered.add(tally);
    return tally;
  }

  /** Returns a callback that checks and counts each outcome. */
  Callback<Object, Object> openCallback() {
    Tally tally = openAnswered();
    return (item, result, error) -> {
      check(item, result, error);
      tally.add(1, item.hashCode());
    };
  }

  @SuppressWarnings("ReferenceEquality") // The usual case must not cost a call to equals.
  void check(Object item, @Nullable Object result, @Nullable Throwable error) {
    if (error instanceof WithdrawnException) {
      recordLeaver();
    } else if (error != null) {
      failed.increment();
      firstError.compareAndSet(null, error);
    } else if (item != result && !item.equals(result)) {
      fault("the caller of " + item + " was given the result " + result);
    }
  }

  /** Counts a caller that gave up as planned, which is an outcome but no result and no failure. */
  void recordLeaver() {
    leavers.increment();
  }

  void recordLatency(long nanos) {
    latencies.recordValue(Math.max(0, Math.min(nanos, MAX_LATENCY_NANOS)));
  }

  /** Returns the latencies since the last call. */
  Histogram takeLatencies() {
    return latencies.getIntervalHistogram().copy();
  }

  void fault(String description) {
    fault.compareAndSet(null, description);
  }

  /** Tells whether {@link #verify} is already bound to throw. */
  boolean hasFault() {
    return fault.get() != null;
  }

  long submitted() {
    return sum(submitted, Tally::count);
  }

  long answered() {
    return sum(answered, Tally::count);
  }

  long failed() {
    return failed.sum();
  }

  long leavers() {
    return leavers.sum();
  }

  long succeeded() {
    return answered() - failed() - leavers();
  }

  String firstError() {
    Throwable error = firstError.get();
    return error == null ? "" : error.toString();
  }

  /** Throws unless each submission had exactly one outcome, its own. */
  void verify() {
    String description = fault.get();
    if (description != null) {
      throw new TrialException(description);
    }
    if (answered() != submitted()) {
      throw new TrialException(submitted() + " submissions had " + answered() + " outcomes");
    }
    if (sum(answered, Tally::checksum) != sum(submitted, Tally::checksum)) {
      throw new TrialException("some callers were answered twice, and as many never");
    }
  }

  private static long sum(List<Tally> tallies, ToLongFunction<Tally> figure) {
    long sum = 0;
    for (Tally tally : tallies) {
      sum += figure.applyAsLong(tally);
    }
    return sum;
  }
}
