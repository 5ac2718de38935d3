package io.sluice.admission;

import static java.util.Objects.requireNonNull;

import io.sluice.setup.Failure;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** Finds a partition's {@link Share} by its key or its id. Any thread may use it. */
final class Shares {
  private final Map<Object, Share> byKey = new ConcurrentHashMap<>();
  private final Map<Integer, Share> byId = new ConcurrentHashMap<>();
  private final Queue<Integer> freeIds = new ConcurrentLinkedQueue<>();
  private final AtomicInteger nextId = new AtomicInteger();

  /** It throws what the key's methods throw. The share may end before the caller gets in. */
  Share of(Object key) {
    Share share = byKey.get(key);
    return share != null ? share : byKey.computeIfAbsent(key, absent -> make(absent, null));
  }

  Share make(@Nullable Object key, @Nullable Failure failure) {
    int keyHash = Objects.hashCode(key);
    Integer free = freeIds.poll();
    Share share = new Share(free != null ? free : nextId.getAndIncrement(), key, keyHash, failure);
    byId.put(share.id, share);
    return share;
  }

  /** The share of a caller that holds room. */
  Share withId(int id) {
    return requireNonNull(byId.get(id));
  }

  /** A caller has found a share ended, and does not wait for the thread that ended it. */
  void forget(Object key, Share ended) {
    byKey.remove(key, ended);
  }

  void remove(Share share, int callers, int pins) {
    if (share.remove(callers, pins)) {
      byId.remove(share.id);
      freeIds.add(share.id);
      if (share.key != null && !removeByKey(share.key, share)) {
        byKey.values().remove(share);
      }
    }
  }

  private boolean removeByKey(Object key, Share share) {
    try {
      return byKey.remove(key, share);
    } catch (Throwable e) {
      // A key that has begun to throw can only be searched for.
      return false;
    }
  }

  int partitions() {
    return byKey.size();
  }

  void clear() {
    byKey.clear();
    byId.clear();
  }
}
