package io.sluice.bench.ingest;

/**
 * A key and the number of lines that it stands for. The engine hands it from thread to thread.
 *
 * <p>Hits are equal and ordered by their keys alone, and keep their hash, so that the engine merges
 * most lines without reading a string.
 */
final class Hit implements Comparable<Hit> {
  private final String item;
  private final int hash;
  private long count;

  Hit(String item, long count) {
    this(item, item.hashCode(), count);
  }

  private Hit(String item, int hash, long count) {
    this.item = item;
    this.hash = hash;
    this.count = count;
  }

  String item() {
    return item;
  }

  long count() {
    return count;
  }

  /** Estimates the heap that it takes, allowing for the copies that a driver makes of the text. */
  long heapBytes() {
    return 64 + 4L * item.length();
  }

  /**
   * Adds in place, since most lines are merged and a new object for each would burden the
   * collector. A hit of one line may be {@link RecentKeys shared}, and so is never changed.
   */
  Hit add(Hit other) {
    if (count == 1) {
      return new Hit(item, hash, 1 + other.count);
    }
    count += other.count;
    return this;
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof Hit that && item.equals(that.item);
  }

  @Override
  public int hashCode() {
    return hash;
  }

  @Override
  public int compareTo(Hit other) {
    return item.compareTo(other.item);
  }
}
