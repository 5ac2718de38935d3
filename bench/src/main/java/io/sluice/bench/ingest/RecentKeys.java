package io.sluice.bench.ingest;

import org.jspecify.annotations.Nullable;

/**
 * Lets the lines that have one key share one {@link Hit}. The engine keeps each line's item until
 * its batch is written, and the collector would otherwise have to copy them all. For one thread.
 */
final class RecentKeys {
  private static final int SLOTS = 1 << 16;

  /** Bounds the memory that the cache keeps. */
  private static final int LONGEST_KEY = 64;

  private final @Nullable Hit[] hits = new Hit[SLOTS];

  /** Returns a hit that stands for one line. */
  Hit hitOf(String key) {
    if (key.length() > LONGEST_KEY) {
      return new Hit(key, 1);
    }
    int slot = (key.hashCode() * 0x9E3779B9) >>> Integer.numberOfLeadingZeros(SLOTS - 1);
    Hit hit = hits[slot];
    if (hit == null || hit.hashCode() != key.hashCode() || !hit.item().equals(key)) {
      hit = new Hit(key, 1);
      hits[slot] = hit;
    }
    return hit;
  }
}
