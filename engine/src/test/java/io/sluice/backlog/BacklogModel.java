package io.sluice.backlog;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/** What a {@link Backlog} holds, in plain collections. Callers are known by their sequences. */
final class BacklogModel {
  enum State {
    WAITING,
    RUNNING,
    RETRYING
  }

  /** The callers that share a place in a batch. */
  static final class Entry {
    final int key;

    /** Its first caller, whose slot it keeps even if that caller leaves. */
    final long first;

    final long weight;
    final List<Long> callers = new ArrayList<>();
    State state = State.WAITING;

    /** Known once the backlog has been asked for it. */
    int slot;

    private Entry(int key, long first, long weight) {
      this.key = key;
      this.first = first;
      this.weight = weight;
    }
  }

  /** The callers that have not left, and their entries. */
  final TreeMap<Long, Entry> callers = new TreeMap<>();

  /** In order of arrival. */
  final Set<Entry> entries = new LinkedHashSet<>();

  private final Map<Integer, List<Entry>> byKey = new HashMap<>();
  private final boolean dedupes;
  private final boolean joins;
  private final boolean holdsKeys;
  private final boolean oneOfAKey;

  /**
   * Makes an empty model.
   *
   * @param holdsKeys whether an entry that has started keeps later ones with its key waiting
   * @param oneOfAKey whether one that waits does so too
   */
  BacklogModel(boolean dedupes, boolean joins, boolean holdsKeys, boolean oneOfAKey) {
    this.dedupes = dedupes;
    this.joins = joins;
    this.holdsKeys = holdsKeys;
    this.oneOfAKey = oneOfAKey;
  }

  Entry admit(long sequence, int key, long weight) {
    List<Entry> chain = byKey.computeIfAbsent(key, unused -> new ArrayList<>());
    Entry entry = chain.isEmpty() ? null : chain.get(chain.size() - 1);
    if (entry == null
        || !(dedupes && (entry.state == State.WAITING || (joins && !entry.callers.isEmpty())))) {
      entry = new Entry(key, sequence, weight);
      chain.add(entry);
      entries.add(entry);
    }
    entry.callers.add(sequence);
    callers.put(sequence, entry);
    return entry;
  }

  void withdraw(long sequence) {
    callers.remove(sequence).callers.remove(sequence);
  }

  void end(Entry entry) {
    entry.callers.forEach(callers::remove);
    entries.remove(entry);
    byKey.get(entry.key).remove(entry);
  }

  /** The entries that may go into the next batches, oldest first. */
  List<Entry> ready() {
    List<Entry> ready = new ArrayList<>();
    Set<Integer> blocked = new HashSet<>();
    for (Entry entry : entries) {
      boolean waits = entry.state == State.WAITING;
      if (waits && !blocked.contains(entry.key)) {
        ready.add(entry);
      }
      if (holdsKeys && (!waits || oneOfAKey)) {
        blocked.add(entry.key);
      }
    }
    return ready;
  }

  int slotsInUse() {
    return callers.size()
        + (int) entries.stream().filter(e -> !e.callers.contains(e.first)).count();
  }

  int waitingCallers() {
    return entries.stream()
        .filter(entry -> entry.state != State.RUNNING)
        .mapToInt(entry -> entry.callers.size())
        .sum();
  }
}
