package io.sluice.backlog;

import io.sluice.admission.Share;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;

/** The waiting entries of one partition, or all those of an engine that has none. */
public class Partition {
  /** Its room; null if the engine has neither partitions nor sizes. */
  public final @Nullable Share share;

  final EntryQueue queue;

  /** The slots of the table that it takes. */
  int slots;

  /** When its newest caller came. */
  long lastArrival;

  /** Whether it is among those that {@link Partitions#nextChanged} is still to return. */
  boolean changed;

  /** Whether it stands in line for a turn, so that an arrival changes nothing. Kept by its user. */
  public boolean inLine;

  /** Whether a waiting or retrying entry has gone or lost weight since {@link #takeLightened}. */
  boolean lightened;

  /** Its place among all the partitions. */
  int index;

  protected Partition(Partitions owner, @Nullable Share share) {
    this.share = share;
    this.queue = owner.newQueue();
  }

  /** Counts a caller that has taken a slot. */
  final void arrive(long time) {
    slots++;
    // A maximum without a branch, which would be mispredicted once for each partition in a run.
    long gain = time - lastArrival;
    lastArrival += gain & ~(gain >> 63);
  }

  /** The entries that could go into its next batches. */
  public final int ready() {
    return queue.ready();
  }

  public final long readyWeight() {
    return queue.readyWeight();
  }

  /** The first of the ready entries. There must be one. */
  public final int oldestReady() {
    return queue.oldest();
  }

  public final long lastArrival() {
    return lastArrival;
  }

  public final boolean changed() {
    return changed;
  }

  /** Whether its next batch may cost less than when this was last asked. */
  public final boolean takeLightened() {
    boolean was = lightened;
    lightened = false;
    return was;
  }

  /** Lets go of the memory that earlier entries needed, if none waits. */
  public final void trim() {
    queue.trim();
  }

  public final boolean hasCallers() {
    return slots > 0;
  }

  /**
   * Lists the oldest ready entries that pass a test: no more than fit the limits, but at least one
   * if any passes.
   */
  public final void peek(
      BatchSlots batch, int sizeLimit, long weightLimit, @Nullable IntPredicate test) {
    queue.peek(batch, sizeLimit, weightLimit, test);
  }
}
