package io.sluice.admission;

import com.lmax.disruptor.Sequence;
import io.sluice.setup.Failure;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * What one partition holds of the engine's room, as callers see it.
 *
 * <p>One word counts the callers that have come, and its pins. A caller that waits for room pins
 * it, and so does the batcher while it has a queue for it. Whoever leaves it without callers and
 * pins ends it by a CAS, so a caller either gets in before that or finds it ended and makes
 * another.
 *
 * <p>The batcher counts the callers that have gone on a cache line of its own, which callers read
 * only when their copy says that the share is full. It writes that count only while it has a pin,
 * so whoever finds no pin in the word reads the final count. Both counts wrap around.
 */
public final class Share {
  private static final long CALLER = 1L << 32;
  private static final long ENDED = -1;

  /** Small, and used again once the share has ended. It is what travels on the ring. */
  public final int id;

  /** What the partition function gave; null without one, or if it threw. */
  public final @Nullable Object key;

  /** The key's hash, taken on a caller's thread, where the key may throw. */
  public final int keyHash;

  /** The outcome of this share's only caller, whose partition or size function has thrown. */
  public final @Nullable Failure failure;

  final AtomicLong bytes = new AtomicLong();

  /** The callers whose items would not fit beside these bytes even if nobody else held any. */
  final Queue<WaitingCallers.Place> byteLine = new ConcurrentLinkedQueue<>();

  /** Whether the batcher has been told that a caller found no room, since some was last freed. */
  volatile boolean reported;

  /** The callers in the upper half, and the pins in the lower. */
  private final Sequence word = new Sequence(0);

  private final Sequence gone = new Sequence(0);

  /** Callers race on it. An old value only makes the share look fuller than it is. */
  private int goneSeen;

  Share(int id, @Nullable Object key, int keyHash, @Nullable Failure failure) {
    this.id = id;
    this.key = key;
    this.keyHash = keyHash;
    this.failure = failure;
  }

  int callers() {
    return callersIn(word.get(), (int) gone.get());
  }

  private static int callersIn(long word, int gone) {
    return (int) (word >>> 32) - gone;
  }

  /** Adds a caller, unless it has ended or has so many already. */
  boolean tryAdd(long most) {
    for (long seen = word.get(); seen != ENDED; seen = word.get()) {
      if (Integer.toUnsignedLong(callersIn(seen, goneSeen)) >= most) {
        int latest = (int) gone.get();
        goneSeen = latest;
        if (callersIn(seen, latest) >= most) {
          return false;
        }
      }
      if (word.compareAndSet(seen, seen + CALLER)) {
        return true;
      }
    }
    return false;
  }

  /** Keeps it from ending; false if it has. */
  public boolean tryPin() {
    for (long seen = word.get(); seen != ENDED; seen = word.get()) {
      if (word.compareAndSet(seen, seen + 1)) {
        return true;
      }
    }
    return false;
  }

  /** Takes callers out. For the batcher, while it has a pin. */
  void removeWhilePinned(int callers) {
    gone.set(gone.get() + callers);
  }

  /** Returns true if that has ended it. */
  boolean remove(int callers, int pins) {
    long left = word.addAndGet(-(callers * CALLER + pins));
    return (int) left == 0
        && callersIn(left, (int) gone.get()) == 0
        && word.compareAndSet(left, ENDED);
  }
}
