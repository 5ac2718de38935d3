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

  private final Backlog backlog;

  private WeakReference<Object> uncollected = new WeakReference<>(new Object());
  private long tablesToWait = TABLES_BEFORE_FIRST;
  private long lastAt;

  Renewal(Backlog backlog) {
    this.backlog = backlog;
  }

  boolean isDue(long sequence) {
    long items = tablesToWait * Math.max(backlog.limit(), SMALLEST_TABLE);
    if (sequence - lastAt < items || !uncollected.refersTo(null)) {
      return false;
    }
    uncollected = new WeakReference<>(new Object());
    tablesToWait = TABLES_BETWEEN;
    lastAt = sequence;

    return true;
  }
}
