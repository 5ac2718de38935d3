package io.sluice.batcher;

import io.sluice.backlog.Backlog;
import java.lang.ref.WeakReference;

/**
 * Says when to replace the arrays that take a reference for every item: the ring's, the keys' and
 * the jobs' answers. Under G1 a store into an array that has survived a collection runs a full
 * fence, which costs as much as the claim; a store into a new array does not.
 *
 * <p>They are replaced only after a collection, so an engine in a heap at rest allocates nothing,
 * and only after so many items that it comes to about 0.05 byte each.
 */
final class Renewal {
  private static final int TABLES_BEFORE_FIRST = 8;
  private static final int TABLES_BETWEEN = 256;
  private static final int SMALLEST_TABLE = 1024;

  /**
   * Callers that come in shorter runs are too few for the fence to matter. For them a first
   * renewal, which makes the JVM compile the batcher anew, would only be a stall.
   */
  private static final int SHORTEST_RUN = 64;

  private final Backlog backlog;

  private WeakReference<Object> uncollected = new WeakReference<>(new Object());
  private long tablesToWait = TABLES_BEFORE_FIRST;
  private long callers;

  Renewal(Backlog backlog) {
    this.backlog = backlog;
  }

  /** Counts a run of callers that come off the ring together. */
  boolean isDueAfter(long run) {
    if (run < SHORTEST_RUN) {
      return false;
    }
    callers += run;
    if (callers < tablesToWait * Math.max(backlog.limit(), SMALLEST_TABLE)
        || !uncollected.refersTo(null)) {
      return false;
    }
    uncollected = new WeakReference<>(new Object());
    tablesToWait = TABLES_BETWEEN;
    callers = 0;
    return true;
  }
}
