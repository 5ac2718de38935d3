package io.sluice.admission;

import java.lang.invoke.VarHandle;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * The callers that wait for their partition's room, in a line for each partition, so that freed
 * room wakes a caller who can use it. Those who lack bytes also stand in a <i>byte line</i>, which
 * newcomers may not pass, so that small items cannot starve a large one. That is their partition's
 * while its own bytes are in the way, since it may be stuck, and otherwise the engine's.
 *
 * <p>A caller joins its line, looks for room and then parks. Whoever frees room then fences and
 * looks at the lines. A caller that leaves wakes the next.
 */
final class WaitingCallers {
  /** One caller's wait. */
  static final class Place {
    final Share share;
    final long size;

    /** Null for a caller that does not park, but comes back by itself. */
    private final @Nullable Thread thread;

    private volatile @Nullable Queue<Place> byteLine;

    Place(Share share, long size, @Nullable Thread thread) {
      this.share = share;
      this.size = size;
      this.thread = thread;
    }

    private void wake() {
      if (thread != null) {
        LockSupport.unpark(thread);
      }
    }
  }

  private final Room room;
  private final BiConsumer<Share, Room.Lack> onLack;
  private final Map<Share, Queue<Place>> lines = new ConcurrentHashMap<>();
  private final Queue<Place> byteLine = new ConcurrentLinkedQueue<>();

  /** The callers in {@link #lines}, whose own count can read zero while it has an entry. */
  private final AtomicInteger callers = new AtomicInteger();

  /**
   * Starts with nobody.
   *
   * @param onLack told of a caller that has to go on waiting
   */
  WaitingCallers(Room room, BiConsumer<Share, Room.Lack> onLack) {
    this.room = room;
    this.onLack = onLack;
  }

  /** What a caller lacks, if anything; the place is null for one that does not wait. */
  Room.@Nullable Lack lack(Share share, long size, @Nullable Place place) {
    Room.Lack lack = room.lack(share, size);
    if (lack != null && lack != Room.Lack.BYTES) {
      return lack;
    }
    // One that has reached the engine's line is ahead of all in its partition's.
    if (!leads(share.byteLine, place) && (place == null || place.byteLine != byteLine)) {
      return Room.Lack.OWN_BYTES;
    }
    return leads(byteLine, place) ? lack : Room.Lack.BYTES;
  }

  private static boolean leads(Queue<Place> line, @Nullable Place place) {
    Place first = line.peek();
    return first == null || first == place;
  }

  private @Nullable Queue<Place> byteLineFor(Place place, Room.@Nullable Lack lack) {
    if (lack == Room.Lack.OWN_BYTES) {
      return place.share.byteLine;
    }
    return lack == Room.Lack.BYTES ? byteLine : null;
  }

  Place join(Share share, long size) {
    Place place = new Place(share, size, Thread.currentThread());
    lines.compute(
        share,
        (same, line) -> {
          Queue<Place> joined = line != null ? line : new ConcurrentLinkedQueue<>();
          joined.add(place);
          return joined;
        });
    callers.incrementAndGet();
    return place;
  }

  /** Moves a caller to the byte line for what it lacks, if there is one. */
  void waitsFor(Place place, Room.@Nullable Lack lack) {
    Queue<Place> from = place.byteLine;
    Queue<Place> to = byteLineFor(place, lack);
    if (from == to) {
      return;
    }
    place.byteLine = to;
    if (to != null) {
      to.add(place);
    }
    if (from != null) {
      from.remove(place);
      wakeFirst(from);
    }
  }

  void leave(Place place) {
    callers.decrementAndGet();
    waitsFor(place, null);
    Queue<Place> rest =
        lines.computeIfPresent(
            place.share, (same, line) -> line.remove(place) && line.isEmpty() ? null : line);
    if (rest != null) {
      wakeFirst(rest);
    }
  }

  /** Call after freeing room. */
  void wakeThoseWhoFit() {
    VarHandle.fullFence();
    if (callers.get() > 0) {
      wakeFirst(byteLine);
      lines.forEach(
          (share, line) -> {
            wakeFirst(share.byteLine);
            wakeFirst(line);
          });
    }
  }

  private void wakeFirst(Queue<Place> line) {
    Place first = line.peek();
    if (first == null) {
      return;
    }
    Room.Lack lack = lack(first.share, first.size, first);
    // One that now lacks something else has a line to join or to leave.
    if (lack == null || byteLineFor(first, lack) != first.byteLine) {
      first.wake();
    } else {
      onLack.accept(first.share, lack);
    }
  }

  /** The settings have changed, or the engine is closed. */
  void wakeAll() {
    VarHandle.fullFence();
    lines.values().forEach(line -> line.forEach(Place::wake));
  }
}
