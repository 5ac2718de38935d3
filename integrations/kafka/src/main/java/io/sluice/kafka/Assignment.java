package io.sluice.kafka;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.agrona.concurrent.NanoClock;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.TopicPartition;

/**
 * The partitions that the source owns, their turns at the engine, and the rule for when one has to
 * pause: while its next record is refused or cannot be deserialized, or as the {@link MemoryBound}
 * says. An engine without {@code partitionBy} that refuses one record is full for all.
 */
final class Assignment<K, V> {
  private final Route<K, V> route;
  private final Engine engine;
  private final MemoryBound bound;
  private final NanoClock clock;
  private final Map<TopicPartition, Partition<K, V>> partitions = new LinkedHashMap<>();

  /** The partitions that have records to submit, in the order polled. */
  private final Set<Partition<K, V>> waiting = new LinkedHashSet<>();

  /** As of the last {@link #submit}. */
  private boolean engineFull;

  // As of the last collect, plus what has been accepted since.
  private long heldRecords;
  private long heldBytes;

  Assignment(Route<K, V> route, Engine engine, MemoryBound bound, NanoClock clock) {
    this.route = route;
    this.engine = engine;
    this.bound = bound;
    this.clock = clock;
  }

  Set<TopicPartition> ids() {
    return partitions.keySet();
  }

  Collection<Partition<K, V>> partitions() {
    return partitions.values();
  }

  void add(Collection<TopicPartition> ids) {
    ids.forEach(id -> partitions.computeIfAbsent(id, Partition::new));
  }

  /** Gives up those of the partitions that it has; no more of their records reach the engine. */
  List<Partition<K, V>> remove(Collection<TopicPartition> ids) {
    List<Partition<K, V>> removed = new ArrayList<>();
    for (TopicPartition id : ids) {
      Partition<K, V> partition = partitions.remove(id);
      if (partition != null) {
        removed.add(partition);
        waiting.remove(partition);
      }
    }
    return removed;
  }

  List<Partition<K, V>> removeAll() {
    return remove(List.copyOf(partitions.keySet()));
  }

  /**
   * Takes in as much of a poll as fits.
   *
   * @param nextOffsets the consumer's positions after the poll
   * @return where the consumer must go back to, for the partitions whose records did not all fit
   */
  Map<TopicPartition, OffsetAndMetadata> accept(
      ConsumerRecords<K, V> polled,
      PollMeter meter,
      Map<TopicPartition, OffsetAndMetadata> nextOffsets) {
    Map<TopicPartition, OffsetAndMetadata> rewinds = new HashMap<>();
    Map<TopicPartition, PollMeter.Sizes> sizes = meter.measure(polled);
    for (TopicPartition id : polled.partitions()) {
      List<ConsumerRecord<K, V>> records = polled.records(id);
      if (!records.isEmpty()) {
        long allowance = bound.allowance(heldBytes, partitions.size());
        Chunk<K, V> chunk = Chunk.of(records, requireNonNull(sizes.get(id)), allowance);
        append(owned(id), chunk);
        if (chunk.size() < records.size()) {
          rewinds.put(id, chunk.end());
        }
      }
    }
    nextOffsets.forEach(
        (id, next) -> {
          Partition<K, V> partition = partitions.get(id);
          if (partition != null && !rewinds.containsKey(id)) {
            partition.advanceTo(next);
          }
        });
    return rewinds;
  }

  private void append(Partition<K, V> partition, Chunk<K, V> chunk) {
    partition.append(chunk);
    waiting.add(partition);
    heldRecords += chunk.size();
    heldBytes += chunk.bytes();
  }

  private Partition<K, V> owned(TopicPartition id) {
    Partition<K, V> partition = partitions.get(id);
    if (partition == null) {
      // To go on could commit past records that were withdrawn.
      throw new IllegalStateException("got records of " + id + ", which is not assigned");
    }
    return partition;
  }

  /** Submits each partition's records until one is refused, and counts those that went in. */
  int submit() {
    int count = 0;
    engineFull = false;
    for (Iterator<Partition<K, V>> turns = waiting.iterator(); turns.hasNext() && !engineFull; ) {
      Partition<K, V> partition = turns.next();
      if (!partition.backoff.isWaiting(clock)) {
        count += partition.submit(route);
        if (partition.hasUnsubmitted()) {
          engineFull = !engine.isPartitioned();
        } else {
          turns.remove();
        }
      }
    }
    return count;
  }

  /** Has a partition wait, and then go last: a deserializer may take long to fail. */
  void backOff(TopicPartition id, long offset) {
    Partition<K, V> partition = owned(id);
    partition.backoff.start(offset, clock.nanoTime());
    if (waiting.remove(partition)) {
      waiting.add(partition);
    }
  }

  /** Reads the outcomes that have arrived, and throws a partition's failure. */
  void collect() {
    heldRecords = 0;
    heldBytes = 0;
    for (Partition<K, V> partition : partitions.values()) {
      partition.collect(route);
      RuntimeException failure = partition.failure();
      if (failure != null) {
        throw failure;
      }
      heldRecords += partition.heldRecords();
      heldBytes += partition.heldBytes();
    }
  }

  boolean holdsRecords() {
    return heldRecords > 0;
  }

  boolean mustPause(Partition<K, V> partition) {
    return engineFull
        || partition.hasUnsubmitted()
        || partition.backoff.isWaiting(clock)
        || holdsTooMuch(partition);
  }

  /** Whether the source's own bound stops it, of which the engine knows nothing. */
  boolean holdsTooMuch(Partition<K, V> partition) {
    return bound.pauses(partition, heldRecords, heldBytes, partitions.size());
  }

  /**
   * Whether it is better to wait for room than to poll: nothing could be fetched, or room may spare
   * a partition its pause. With {@code partitionBy}, no tenant is to wait for another's room.
   */
  boolean shouldWait() {
    boolean all = !partitions.isEmpty();
    boolean newly = false;
    for (Partition<K, V> partition : partitions.values()) {
      boolean pauses = mustPause(partition);
      all &= pauses;
      newly |= pauses && !partition.paused;
    }
    return all || (newly && !engine.isPartitioned());
  }
}
