package io.sluice.keys;

import static io.sluice.slots.SlotMap.NONE;

import java.util.HashMap;
import java.util.Map;

/**
 * The entries whose hash chain was full. {@link HashMap} turns a crowded bucket into a tree, so
 * {@link Comparable} keys with one hash code cost logarithmic time each.
 */
final class Collisions {
  private static final class Mapping {
    final int code;
    Object key;
    int entry = NONE;

    Mapping(Object key, int code) {
      this.key = key;
      this.code = code;
    }
  }

  /** By code first, since equal keys of two partitions differ only in that. */
  private final Map<Integer, Map<Object, Mapping>> byKey = new HashMap<>();

  private final Map<Integer, Mapping> byEntry = new HashMap<>();

  boolean isEmpty() {
    return byEntry.isEmpty();
  }

  int find(Object key, int code) {
    Mapping mapping = byKey.containsKey(code) ? withCode(code).get(key) : null;
    return mapping == null ? NONE : mapping.entry;
  }

  private Map<Object, Mapping> withCode(int code) {
    return byKey.computeIfAbsent(code, same -> new HashMap<>());
  }

  void add(int entry, Object key, int code) {
    Mapping mapping = new Mapping(key, code);
    withCode(code).put(key, mapping);
    mapping.entry = entry;
    byEntry.put(entry, mapping);
  }

  void remove(int entry) {
    Mapping mapping = byEntry.remove(entry);
    if (mapping == null) {
      return;
    }
    mapping.entry = NONE;
    if (byEntry.isEmpty()) {
      byKey.clear();
      return;
    }
    try {
      withCode(mapping.code).remove(mapping.key);
      byKey.remove(mapping.code, Map.of());
    } catch (Throwable e) {
      // The key has turned on us. Its mapping finds nothing now, and goes with the last entry.
    }
  }

  void replace(int entry, int successor, Object successorKey) {
    Mapping mapping = byEntry.remove(entry);
    if (mapping == null) {
      return;
    }
    mapping.entry = successor;
    byEntry.put(successor, mapping);
    Object oldKey = mapping.key;
    mapping.key = successorKey;
    try {
      // The map would keep the old key, which may be an item that is about to get its outcome.
      withCode(mapping.code).remove(oldKey);
      withCode(mapping.code).put(successorKey, mapping);
    } catch (Throwable e) {
      // A key that throws from now on cannot be looked up either.
    }
  }

  void clear() {
    byKey.clear();
    byEntry.clear();
  }
}
