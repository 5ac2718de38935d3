package io.sluice.dispatch;

import io.sluice.backlog.Backlog;
import io.sluice.completion.CompletionRing;
import io.sluice.metrics.Count;
import io.sluice.metrics.Metrics;
import io.sluice.wait.Clock;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The jobs from their start to their delivery, their deadlines, and a pool of used ones. */
public final class InFlightBatches {
  /** The ints that the pool may hold for each caller that the table may. */
  private static final int SPARE_INTS_PER_CALLER = 16;

  private final Backlog backlog;
  private final Metrics metrics;
  private final boolean pooled;
  private final List<DispatchedBatch> out = new ArrayList<>();

  private final ArrayDeque<DispatchedBatch> spare = new ArrayDeque<>();
  private long spareInts;
  private int generation;

  private @Nullable DispatchedBatch dueFirst;
  private @Nullable DispatchedBatch dueLast;
  private int running;

  /**
   * Starts with none.
   *
   * @param pooled false if a late answer from another thread could reach a job's next use
   */
  public InFlightBatches(Backlog backlog, Metrics metrics, boolean pooled) {
    this.backlog = backlog;
    this.metrics = metrics;
    this.pooled = pooled;
  }

  List<DispatchedBatch> all() {
    return out;
  }

  public boolean isEmpty() {
    return out.isEmpty();
  }

  int running() {
    return running;
  }

  /** Whether the completer is far enough behind to hold up new batches. */
  boolean completerIsBehind() {
    return out.size() - running >= CompletionRing.SIZE / 2;
  }

  DispatchedBatch obtain() {
    DispatchedBatch batch = spare.poll();
    if (batch == null) {
      return new DispatchedBatch(backlog.table());
    }
    spareInts -= batch.footprint();
    return batch;
  }

  /** Keeps a job that nobody else can reach, unless the pool is full. */
  void recycle(DispatchedBatch batch) {
    if (pooled && spareInts < (long) SPARE_INTS_PER_CALLER * backlog.limit() + 4096) {
      batch.reset();
      spareInts += batch.footprint();
      spare.push(batch);
    }
  }

  /** Gives each job a new array for its answers when it next starts; G1 stores faster in those. */
  public void renew() {
    generation++;
  }

  void start(DispatchedBatch batch, long deadline) {
    batch.answers.prepare(batch.slots.capacity(), generation);
    batch.ended = false;
    batch.forwarded = false;
    batch.index = out.size();
    out.add(batch);
    metrics.set(Count.RUNNING, ++running);
    batch.deadline = deadline;
    if (deadline != Clock.NEVER) {
      DispatchedBatch before = dueLast;
      while (before != null && before.deadline > deadline) {
        before = before.dueBefore;
      }
      link(batch, before == null ? dueFirst : before.dueAfter);
      link(before, batch);
    }
  }

  /** The job no longer runs. */
  void end(DispatchedBatch batch) {
    batch.ended = true;
    metrics.set(Count.RUNNING, --running);
    cancelDeadline(batch);
  }

  void cancelDeadline(DispatchedBatch batch) {
    if (batch.deadline != Clock.NEVER) {
      batch.deadline = Clock.NEVER;
      link(batch.dueBefore, batch.dueAfter);
      batch.dueBefore = null;
      batch.dueAfter = null;
    }
  }

  /** The job has no callers left to tell. */
  void remove(DispatchedBatch batch) {
    DispatchedBatch last = out.remove(out.size() - 1);
    if (last != batch) {
      last.index = batch.index;
      out.set(last.index, last);
    }
    batch.index = -1;
  }

  long nextDeadline() {
    return dueFirst == null ? Clock.NEVER : dueFirst.deadline;
  }

  @Nullable DispatchedBatch overdue(long now) {
    return now >= nextDeadline() ? dueFirst : null;
  }

  private void link(@Nullable DispatchedBatch before, @Nullable DispatchedBatch after) {
    if (before == null) {
      dueFirst = after;
    } else {
      before.dueAfter = after;
    }
    if (after == null) {
      dueLast = before;
    } else {
      after.dueBefore = before;
    }
  }
}
