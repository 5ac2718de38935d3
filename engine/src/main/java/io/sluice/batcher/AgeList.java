package io.sluice.batcher;

import static io.sluice.job.Job.NONE;

import java.util.Arrays;

/**
 * The callers that {@code timeout.item} applies to, oldest first. It has no memory while that is
 * off. Slot 0 stands between the newest and the oldest.
 */
final class AgeList {
  private final CallerTable table;
  private int[] older = {};
  private int[] newer = {};
  private int[] entryOf = {};

  AgeList(CallerTable table) {
    this.table = table;
  }

  /** Follows the table's capacity, or forgets every caller. */
  void resize(boolean on) {
    int length = on ? table.capacity + 1 : 0;
    if (length != entryOf.length) {
      older = Arrays.copyOf(older, length);
      newer = Arrays.copyOf(newer, length);
      entryOf = Arrays.copyOf(entryOf, length);
    }
  }

  boolean isOn() {
    return entryOf.length > 0;
  }

  void add(int slot, int entry) {
    int newest = older[NONE];
    // Two callers can read the clock in one order and claim their slots in the other.
    table.arrivals.setTime(slot, Math.max(table.arrivals.time(slot), table.arrivals.time(newest)));
    entryOf[slot] = entry;
    older[slot] = newest;
    newer[slot] = NONE;
    newer[newest] = slot;
    older[NONE] = slot;
  }

  int oldest() {
    return isOn() ? newer[NONE] : NONE;
  }

  /** The entry of a caller that is in the list, or {@code NONE}. */
  int entryOf(int slot) {
    return isOn() ? entryOf[slot] : NONE;
  }

  /** Removes a caller, if it is there. */
  void remove(int slot) {
    if (entryOf(slot) != NONE) {
      entryOf[slot] = NONE;
      newer[older[slot]] = newer[slot];
      older[newer[slot]] = older[slot];
    }
  }

  void removeCallersOf(int entry) {
    for (int slot = entry; slot != NONE; slot = table.nextCaller[slot]) {
      remove(slot);
    }
  }
}
