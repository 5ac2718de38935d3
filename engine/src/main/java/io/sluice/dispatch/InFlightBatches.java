package io.sluice.dispatch;

import io.sluice.backlog.Backlog;
import io.sluice.completion.CompletionRing;
import io.sluice.metrics.Count;
import io.sluice.metrics.Metrics;
import io.sluice.wait.Clock;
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

  /** Those that are out, and then the spare ones. So a job that is used in turn stays in place. */
  private final List<DispatchedBatch> jobs = new ArrayList<>();

  private int out;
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
    return List.copyOf(jobs.subList(0, out));
  }

  public boolean isEmpty() {
    return out == 0;
  }

  int running() {
    return running;
  }

  /** Whether the completer is far enough behind to hold up new batches. */
  boolean completerIsBehind() {
    return out - running >= CompletionRing.SIZE / 2;
  }

  /** The job to fill in and {@link #start} next. */
  DispatchedBatch next() {
    if (out == jobs.size()) {
      jobs.add(new DispatchedBatch(backlog.table()));
    }
    return jobs.get(out);
  }

  /** Removes a job that no other thread can reach, and keeps it unless the pool is full. */
  void recycle(DispatchedBatch batch) {
    if (!pooled || spareInts >= (long) SPARE_INTS_PER_CALLER * backlog.limit() + 4096) {
      remove(batch);
      return;
    }
    swap(batch, --out);
    batch.reset();
    // The pool always has room for one.
    batch.spareInts = jobs.size() == out + 1 ? 0 : batch.footprint();
    spareInts += batch.spareInts;
  }

  /** Gives each job a new array for its answers when it next starts; G1 stores faster in those. */
  public void renew() {
    generation++;
  }

  /** Makes room for the answers of a job whose entries are listed. */
  void prepare(DispatchedBatch batch) {
    batch.answers.prepare(batch.slots.capacity(), generation);
  }

  void start(DispatchedBatch batch, long deadline) {
    batch.ended = false;
    batch.forwarded = false;
    batch.index = out++;
    spareInts -= batch.spareInts;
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
    swap(batch, --out);
    swap(batch, jobs.size() - 1);
    jobs.remove(jobs.size() - 1);
  }

  private void swap(DispatchedBatch batch, int index) {
    if (batch.index != index) {
      DispatchedBatch other = jobs.set(index, batch);
      jobs.set(batch.index, other);
      other.index = batch.index;
      batch.index = index;
    }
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
