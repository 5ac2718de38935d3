package io.sluice.backlog;

import static io.sluice.slots.SlotMap.NONE;
import static java.util.Objects.requireNonNull;

import io.sluice.admission.Admission;
import io.sluice.admission.Share;
import io.sluice.ingress.RingReader;
import io.sluice.setup.Failure;
import io.sluice.setup.UserCode;
import io.sluice.slots.Arrivals;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/**
 * Which partition each slot belongs to and how many bytes it holds, and the giving back of that
 * room. Without those functions there is one partition, and nothing is kept for each slot.
 */
public final class Partitions {
  private final CallerTable table;
  private final @Nullable Admission admission;
  private final BiFunction<Partitions, @Nullable Share, Partition> factory;
  private final boolean many;
  private final boolean sized;
  private final EntryQueue.Places places = new EntryQueue.Places();
  private final Partition sole;
  private final List<Partition> all = new ArrayList<>();
  private final ArrayDeque<Partition> changed = new ArrayDeque<>();
  private @Nullable Partition[] byId = new Partition[1];

  // For each slot.
  private int[] ids = {};
  private long[] sizes = {};

  Partitions(
      CallerTable table,
      UserCode code,
      @Nullable Admission admission,
      BiFunction<Partitions, @Nullable Share, Partition> factory) {
    this.table = table;
    this.admission = admission;
    this.factory = factory;
    this.many = code.partition() != null;
    this.sized = code.sizeOf() != null;
    this.sole = factory.apply(this, admission == null ? null : admission.sole());
    byId[0] = sole;
  }

  EntryQueue newQueue() {
    return new EntryQueue(table, places);
  }

  void grow(int length) {
    places.grow(length);
    ids = Arrays.copyOf(ids, admission == null ? 0 : length);
    sizes = Arrays.copyOf(sizes, sized ? length : 0);
  }

  /** Whether the engine has a partition function. */
  public boolean areMany() {
    return many;
  }

  /** The only partition of an engine that has no such function. */
  public Partition sole() {
    return sole;
  }

  /** Those of an engine that has one. */
  public List<Partition> all() {
    return all;
  }

  /** The partition of a caller that is in an entry. */
  public Partition of(int slot) {
    return many ? requireNonNull(byId[ids[slot]]) : sole;
  }

  /** The partition with a share, unless it has been closed or has had no caller yet. */
  public @Nullable Partition find(Share share) {
    Partition partition = share.id < byId.length ? byId[share.id] : null;
    return partition != null && partition.share == share ? partition : null;
  }

  /** What tells equal keys of two partitions apart. */
  int salt(int slot) {
    return many ? ids[slot] : 0;
  }

  long bytes(int slot) {
    return sized ? sizes[slot] : 0;
  }

  /**
   * Records the callers that are next on the ring and will have a run of slots.
   *
   * @return how many of them have an error in place of a partition
   */
  int admit(RingReader ring, int first, int count, Arrivals arrivals) {
    if (admission == null) {
      sole.lastArrival = Math.max(sole.lastArrival, arrivals.time(first + count - 1));
      return 0;
    }
    ring.copyShareIds(count, ids, first);
    if (sized) {
      ring.copySizes(count, sizes, first);
    }
    int end = first + count;
    int failed = 0;
    for (int slot = first; slot < end; slot++) {
      // Callers that have left their own times need a look each.
      slot = ring.isStamped() ? slot : countWhileInLine(slot, end - 1, arrivals.time(slot));
      int id = ids[slot];
      Partition partition = isOpen(id) ? byId[id] : open(admission.share(id));
      if (partition == null) {
        failed++;
      } else {
        partition.arrive(arrivals.time(slot));
        if (!partition.inLine) {
          change(partition);
        }
      }
    }
    return failed;
  }

  /**
   * Counts callers with one time for as long as their partitions need no other news of them, and
   * returns the slot at which it stopped. Kept apart from the rare cases, this loop is quicker.
   */
  private int countWhileInLine(int from, int end, long time) {
    int[] idOf = ids;
    @Nullable Partition[] partitions = byId;
    for (int slot = from; slot < end; slot++) {
      int id = idOf[slot];
      Partition partition = id < partitions.length ? partitions[id] : null;
      if (partition == null || (many && !partition.inLine)) {
        return slot;
      }
      partition.arrive(time);
    }
    return end;
  }

  /** The error of a caller that has just been admitted, if it has one. */
  @Nullable Failure failure(int slot) {
    return isOpen(ids[slot]) ? null : requireNonNull(admission).share(ids[slot]).failure;
  }

  private boolean isOpen(int id) {
    return id < byId.length && byId[id] != null;
  }

  private @Nullable Partition open(Share share) {
    if (share.failure != null) {
      return null;
    }
    share.tryPin();
    if (share.id >= byId.length) {
      byId = Arrays.copyOf(byId, 2 * share.id);
    }
    Partition partition = factory.apply(this, share);
    partition.index = all.size();
    all.add(partition);
    byId[share.id] = partition;
    return partition;
  }

  /** Forgets a partition that has no callers. */
  public void close(Partition partition) {
    Partition last = all.remove(all.size() - 1);
    if (last != partition) {
      last.index = partition.index;
      all.set(last.index, last);
    }
    Share share = requireNonNull(partition.share);
    byId[share.id] = null;
    requireNonNull(admission).unpin(share);
  }

  /** Lets go of every partition and so of its key, at the engine's end. */
  void wipe() {
    Arrays.fill(byId, null);
    all.clear();
    changed.clear();
  }

  /** Gives back the room of a slot that is being freed. */
  void release(int slot) {
    if (admission != null) {
      release(admission, ids[slot], 1, bytes(slot));
    }
  }

  /** The same for a delivered batch. */
  void release(BatchSlots batch) {
    if (admission == null || batch.removed == batch.size) {
      return;
    }
    int any = NONE;
    for (int i = 0; any == NONE; i++) {
      any = batch.entries[i];
    }
    long bytes = 0;
    for (int i = 0; sized && i < batch.size; i++) {
      bytes += sizes[batch.entries[i]];
    }
    for (int i = 0; sized && i < batch.followerCount; i++) {
      bytes += sizes[batch.followerSlot(i)];
    }
    release(admission, ids[any], batch.size - batch.removed + batch.followerCount, bytes);
  }

  private void release(Admission to, int id, int count, long bytes) {
    Partition partition = id < byId.length ? byId[id] : null;
    if (partition != null) {
      partition.slots -= count;
      change(partition);
    }
    Share share = partition != null ? requireNonNull(partition.share) : to.share(id);
    to.release(share, count, bytes, partition != null);
  }

  /** Gives back the room of the next caller on the ring, who will get no slot. */
  void releaseNext(RingReader ring, long time) {
    Partition partition = sole;
    if (admission != null) {
      Share share = admission.share(ring.nextShareId());
      partition = find(share);
      admission.release(share, 1, ring.nextBytes(), partition != null);
    }
    if (partition != null) {
      partition.lastArrival = Math.max(partition.lastArrival, time);
      change(partition);
    }
  }

  /** Whether a caller has found no room that a batch of this partition would make. */
  public boolean isRoomWanted(Partition partition) {
    return admission != null && admission.isRoomWanted(requireNonNull(partition.share));
  }

  /** A caller has found no room: in one partition, or with null in the whole engine. */
  public void roomWanted(@Nullable Share share) {
    Partition partition = share == null ? null : find(share);
    if (share == null) {
      all.forEach(this::change);
    } else if (partition != null) {
      change(partition);
    }
  }

  /** Notes that a partition's next batch may be due at another time. */
  public void change(Partition partition) {
    if (many && !partition.changed) {
      partition.changed = true;
      changed.add(partition);
    }
  }

  public @Nullable Partition nextChanged() {
    Partition partition = changed.poll();
    if (partition != null) {
      partition.changed = false;
    }
    return partition;
  }
}
