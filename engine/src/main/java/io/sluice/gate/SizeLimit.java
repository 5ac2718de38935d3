package io.sluice.gate;

import java.util.HashSet;
import java.util.Set;

/**
 * The batch size that the back end takes, as far as it has said. A refusal halves it. After many
 * full batches a larger size is tried, since the refusal may have been for those items or that day.
 */
public final class SizeLimit {
  private static final int NONE_KNOWN = Integer.MAX_VALUE;
  private static final int BATCHES_BEFORE_PROBE = 128;
  private static final int BATCHES_AFTER_GOOD_PROBE = 16;
  private static final int MOST_BATCHES_BETWEEN_PROBES = 4096;

  /** What the refusals of one batch and of its parts say, unless a single entry is to blame. */
  public static final class Halving {
    private int limit = NONE_KNOWN;
    private int refused = NONE_KNOWN;
  }

  /** Those since the last probe. Each halves the batches that are cut after it, so they are few. */
  private final Set<Halving> halvings = new HashSet<>();

  /** The limit, and the smallest size that has been refused, apart from those halvings. */
  private int settledLimit = NONE_KNOWN;

  private int settledRefused = NONE_KNOWN;

  /** The same with them. */
  private int limit = NONE_KNOWN;

  private int refused = NONE_KNOWN;

  /** Whether the limit is a try at more than the settled one. */
  private boolean probing;

  private int interval = BATCHES_BEFORE_PROBE;
  private int fullBatches;

  public int get() {
    return limit;
  }

  /** The back end has refused all or part of a batch of this size. */
  public void refused(int size, Halving halving) {
    if (size == 1) {
      // It was this entry that was too large, and not the batches that it was in.
      halving.limit = NONE_KNOWN;
      halving.refused = NONE_KNOWN;
      if (!halvings.remove(halving)) {
        return;
      }
    } else {
      halvings.add(halving);
      halving.refused = Math.min(halving.refused, size);
      // Several workers may each have had a batch of a probe's size.
      if (size <= settledLimit) {
        halving.limit = Math.min(halving.limit, (size + 1) / 2);
      } else if (probing) {
        interval =
            Math.min(Math.max(2 * interval, BATCHES_BEFORE_PROBE), MOST_BATCHES_BETWEEN_PROBES);
      }
    }
    fullBatches = 0;
    probing = false;
    limit = settledLimit;
    refused = settledRefused;
    for (Halving each : halvings) {
      limit = Math.min(limit, each.limit);
      refused = Math.min(refused, each.refused);
    }
  }

  /** The back end has not refused a batch of this size. */
  public void taken(int size) {
    if (size < limit) {
      return;
    }
    if (probing) {
      probing = false;
      interval = BATCHES_AFTER_GOOD_PROBE;
      refused = size >= refused ? NONE_KNOWN : refused;
      settle();
    }
    if (++fullBatches >= interval) {
      fullBatches = 0;
      settle();
      probing = true;
      limit = (int) Math.min(2L * limit, Math.max(limit + 1, (limit + (long) refused) / 2));
    }
  }

  private void settle() {
    settledLimit = limit;
    settledRefused = refused;
    halvings.clear();
  }
}
