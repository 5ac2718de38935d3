package io.sluice.kafka;

import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.header.Headers;

/**
 * How much the source may hold, from the poll of a record until it may be committed.
 *
 * <p>The engine's own bound is not enough: it need not count bytes, and behind one record that is
 * being retried, finished ones pile up. So once the source holds much, the partitions that hold
 * their share of it pause. The others go on, whatever keeps the first from finishing.
 *
 * <p>A poll's bytes are known only afterwards, and compression leaves them without a useful limit,
 * so the records that do not fit are given back. Pausing begins well before that, to make it rare:
 *
 * <ul>
 *   <li>From half of {@code bytes}, a partition pauses if it holds its share, which is an eighth of
 *       {@code bytes} divided among the partitions.
 *   <li>A poll may fill three quarters, or else add one share. So the last quarter covers two
 *       shares for each partition, and the total exceeds {@code bytes} by a record each at most.
 * </ul>
 *
 * @param records from this many on, a partition pauses if it holds an equal part of them
 * @param bytes the most that the records held may take, by {@link #sizeOf}
 */
record MemoryBound(long records, long bytes) {
  /** About what a record's objects and its future take. */
  private static final int RECORD_OVERHEAD_BYTES = 200;

  private static final long LARGEST_DEFAULT_BYTES = 256L << 20;

  /** Leaves room for deserialized forms that are several times larger than the serialized. */
  static long defaultBytes(long heapBytes) {
    return Math.min(heapBytes / 8, LARGEST_DEFAULT_BYTES);
  }

  static long sizeOf(ConsumerRecord<?, ?> record) {
    return sizeBesideKeyAndValue(record.headers())
        + Math.max(0, record.serializedKeySize())
        + Math.max(0, record.serializedValueSize());
  }

  /** Reading a header also copies it out of the fetch's buffer, which it would keep reachable. */
  static long sizeBesideKeyAndValue(Headers headers) {
    long size = RECORD_OVERHEAD_BYTES;
    for (Header header : headers.toArray()) {
      size += sizeOf(header);
    }
    return size;
  }

  static long sizeOf(Header header) {
    byte[] value = header.value();
    return header.key().length() + (value == null ? 0L : value.length);
  }

  boolean pauses(Partition<?, ?> partition, long allRecords, long allBytes, int partitions) {
    return (allRecords >= records && partition.heldRecords() * partitions >= records)
        || (allBytes >= bytes / 2 && partition.heldBytes() > share(partitions));
  }

  /** How many bytes a partition that is not paused may take from a poll. */
  long allowance(long allBytes, int partitions) {
    return Math.max(bytes / 4 * 3 - allBytes, share(partitions));
  }

  private long share(int partitions) {
    return bytes / 8 / partitions;
  }
}
