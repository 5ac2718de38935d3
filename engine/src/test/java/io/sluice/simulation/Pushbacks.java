package io.sluice.simulation;

import java.util.ArrayList;
import java.util.List;

/** The model of what the back end has asked for in an exact run: pauses and smaller batches. */
final class Pushbacks {
  /** No larger size is tried before so many batches. */
  private static final int BATCHES_BEFORE_PROBE = 128;

  private final History history;

  /** The calls that have ended with a pause, in that order. */
  private final List<Call> pauses = new ArrayList<>();

  /** Bounds on the batch size that the engine has learned. */
  private long leastSize = Limits.OFF;

  private long mostSize = Limits.OFF;

  Pushbacks(History history) {
    this.history = history;
  }

  void ended(Call call) {
    if (call.pause > 0) {
      pauses.add(call);
    }
    int refused = call.abandoned ? 0 : call.refused();
    if (refused == 1 && call.size() == 1) {
      // The entry was to blame, and the engine takes back what it has learned from its batches.
      mostSize = Limits.OFF;
    } else if (refused > 0) {
      leastSize = Math.min(leastSize, (call.size() + 1) / 2);
      mostSize = Math.min(mostSize, (call.size() + 1) / 2);
    }
  }

  long leastSizeLimit() {
    return Math.min(history.limits().sizeLimit(), leastSize);
  }

  long mostSizeLimit() {
    return Math.min(
        history.limits().sizeLimit(), history.calls < BATCHES_BEFORE_PROBE ? mostSize : Limits.OFF);
  }

  /** A partition is paused until then for certain. */
  long pausedUntilEarliest(int partition) {
    return pausedUntil(partition, false);
  }

  /** A partition is not paused from then on for certain. */
  long pausedUntilLatest(int partition) {
    return pausedUntil(partition, true);
  }

  /** The pause of a call that has timed out counts from when the engine noticed that. */
  private long pausedUntil(int partition, boolean latest) {
    long until = 0;
    for (List<Call> calls : List.of(pauses, history.open)) {
      for (Call call : calls) {
        if (call.partition == partition
            && call.pause > 0
            && (call.ended || history.isAbandoned(call))) {
          long timedOutAt =
              latest
                  ? call.seenAbandonedAt
                  : call.startedAt + history.eras.get(call.era).handlerTimeout();
          until = Math.max(until, (call.abandoned ? timedOutAt : call.endedAt) + call.pause);
        }
      }
    }
    return until;
  }

  /** For how long anything has been paused so far. It holds only if no call has timed out. */
  long pausedNanos() {
    long sum = 0;
    long until = 0;
    for (Call call : pauses) {
      long end = Math.min(history.now, call.endedAt + call.pause);
      sum += Math.max(0, end - Math.max(until, call.endedAt));
      until = Math.max(until, end);
    }
    return sum;
  }
}
