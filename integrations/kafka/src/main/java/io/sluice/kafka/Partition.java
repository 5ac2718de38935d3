package io.sluice.kafka;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Iterator;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/**
 * One spell of owning a partition: the records that are polled but not done, and so the offset that
 * may be committed. A partition that comes back gets a new instance, which no earlier outcome can
 * reach.
 */
final class Partition<K, V> {
  final TopicPartition id;
  final Backoff backoff = new Backoff();

  /** Whether the consumer has been told to pause it. */
  boolean paused;

  /** Whether it has submitted a record since the engine was last flushed for its sake. */
  boolean unflushed;

  /** The last offset that the group coordinator confirmed. */
  @Nullable OffsetAndMetadata committed;

  private final Deque<Chunk<K, V>> chunks = new ArrayDeque<>();

  /** The last of the chunks, from the first that has a record to submit. */
  private final Deque<Chunk<K, V>> unsubmitted = new ArrayDeque<>();

  private long heldRecords;
  private long heldBytes;
  private @Nullable OffsetAndMetadata position;
  private @Nullable RuntimeException failure;

  Partition(TopicPartition id) {
    this.id = id;
  }

  void append(Chunk<K, V> chunk) {
    position = chunk.end();
    chunks.addLast(chunk);
    unsubmitted.addLast(chunk);
    heldRecords += chunk.size();
    heldBytes += chunk.bytes();
  }

  /** Notes the consumer's position, which transaction markers put beyond the last record. */
  void advanceTo(OffsetAndMetadata next) {
    // The same offset may come without its leader epoch.
    if (position == null || position.offset() != next.offset()) {
      position = next;
    }
  }

  /** Submits records in order until one is refused, and counts those that went in. */
  int submit(Route<K, V> route) {
    int count = 0;
    while (hasUnsubmitted()) {
      count += unsubmitted.getFirst().submit(route);
      if (!unsubmitted.getFirst().isSubmitted()) {
        break;
      }
      unsubmitted.removeFirst();
    }
    unflushed |= count > 0;
    return count;
  }

  boolean hasUnsubmitted() {
    return !unsubmitted.isEmpty();
  }

  /** Reads the outcomes that have arrived. A record that has nowhere to go becomes the failure. */
  void collect(Route<K, V> route) {
    if (chunks.isEmpty()) {
      return;
    }
    try {
      for (Chunk<K, V> chunk : chunks) {
        if (failure != null || !chunk.check(route)) {
          break;
        }
      }
    } catch (RuntimeException e) {
      failure = e;
    }
    try {
      while (!chunks.isEmpty() && chunks.getFirst().retire()) {
        Chunk<K, V> retired = chunks.removeFirst();
        heldRecords -= retired.size();
        heldBytes -= retired.bytes();
      }
    } catch (RecordFailedException e) {
      failure = e;
    }
  }

  /** Cancels the records that have no outcome, and returns how many. */
  long withdraw() {
    long count = 0;
    for (Iterator<Chunk<K, V>> newest = chunks.descendingIterator(); newest.hasNext(); ) {
      count += newest.next().withdraw();
    }
    return count;
  }

  /** The offset to commit, or null if there is no news for the coordinator. */
  @Nullable OffsetAndMetadata uncommitted() {
    OffsetAndMetadata offset = chunks.isEmpty() ? position : chunks.getFirst().firstUnfinished();
    return offset == null || offset.equals(committed) ? null : offset;
  }

  /** Whether an outcome yet to come could move the offset to commit. */
  boolean awaitsOutcomes() {
    return failure == null && !chunks.isEmpty() && chunks.getFirst().awaitsOutcomes();
  }

  long heldRecords() {
    return heldRecords;
  }

  long heldBytes() {
    return heldBytes;
  }

  @Nullable RuntimeException failure() {
    return failure;
  }
}
