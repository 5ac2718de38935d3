package io.sluice.worker;

import java.util.ArrayDeque;
import org.jspecify.annotations.Nullable;

/**
 * The workers that could take a batch. The last to rest is the first to be used, while its cache is
 * warm. It keeps its place while it is busy, so one worker that keeps up changes only a flag.
 */
final class IdleWorkers {
  /** The last to have rested, whether or not it is idle now. */
  private @Nullable Worker newest;

  private final ArrayDeque<Worker> older = new ArrayDeque<>();
  private int count;

  boolean isEmpty() {
    return count == 0;
  }

  @Nullable Worker first() {
    Worker worker = newest;
    return count == 0 ? null : worker != null && worker.idle ? worker : older.peek();
  }

  /** The one that has rested longest. */
  @Nullable Worker last() {
    return older.isEmpty() ? first() : older.peekLast();
  }

  /** Makes a worker idle, and the first. */
  void add(Worker worker) {
    if (worker != newest) {
      if (newest != null && newest.idle) {
        older.push(newest);
      }
      newest = worker;
    }
    worker.idle = true;
    count++;
  }

  /** Returns false if the worker was not idle. */
  boolean remove(Worker worker) {
    if (!worker.idle) {
      return false;
    }
    if (worker != newest) {
      older.removeFirstOccurrence(worker);
    }
    worker.idle = false;
    count--;
    return true;
  }
}
