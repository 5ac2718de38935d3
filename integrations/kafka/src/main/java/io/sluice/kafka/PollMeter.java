package io.sluice.kafka;

import java.util.Arrays;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.header.Headers;

/**
 * Notes the {@link MemoryBound#sizeOf size} of a poll's records while the consumer deserializes
 * them. Afterwards they have left the processor's cache, so that to read their sizes adds up to 40%
 * to the poll's cost.
 *
 * <p>A deserializer is not told the partition, so a record is known by its {@link Headers} object.
 * A partition's records are read after all unless they were noted in one run. For the polling
 * thread.
 */
final class PollMeter {

  /** The sizes of one partition's records in a poll. */
  interface Sizes {
    long ofFirst(int records);
  }

  private static final int LEAST_ROOM = 16;

  /**
   * The records in the order read. Each poll has a new array, and no field names the last record:
   * under G1, a store of a reference into an object that has survived a collection runs a fence.
   */
  private Headers[] records = new Headers[LEAST_ROOM];

  /** The sum of the sizes before each record. */
  private long[] sums = new long[LEAST_ROOM + 1];

  private int count;
  private long sum;

  /** Counts a key or a value of the record that has these headers. */
  void add(int bytes, Headers headers) {
    if (count == 0 || headers != records[count - 1]) {
      finishRecord();
      if (count == records.length) {
        records = Arrays.copyOf(records, 2 * count);
        sums = Arrays.copyOf(sums, Math.max(sums.length, records.length + 1));
      }
      records[count++] = headers;
    }
    sum += bytes;
  }

  /** Headers count last, since a deserializer may add some. */
  private void finishRecord() {
    if (count > 0) {
      sum += MemoryBound.sizeBesideKeyAndValue(records[count - 1]);
      sums[count] = sum;
    }
  }

  /** Call before each poll. */
  void reset() {
    if (count > 0) {
      records = new Headers[Math.max(LEAST_ROOM, count)];
    }
    count = 0;
    sum = 0;
  }

  /** Call once after a poll, for the sizes in each partition. They are good until the next. */
  <K, V> Map<TopicPartition, Sizes> measure(ConsumerRecords<K, V> poll) {
    finishRecord();
    Map<TopicPartition, Sizes> sizes = matchRuns(poll);
    for (TopicPartition id : poll.partitions()) {
      sizes.computeIfAbsent(id, unmatched -> read(poll.records(unmatched)));
    }
    return sizes;
  }

  /** A consumer reads partition after partition, so the ends of a run show whose it is. */
  private <K, V> Map<TopicPartition, Sizes> matchRuns(ConsumerRecords<K, V> poll) {
    var byFirstRecord = new IdentityHashMap<Headers, TopicPartition>(poll.partitions().size());
    for (TopicPartition id : poll.partitions()) {
      List<ConsumerRecord<K, V>> run = poll.records(id);
      if (!run.isEmpty()) {
        byFirstRecord.put(run.get(0).headers(), id);
      }
    }
    Map<TopicPartition, Sizes> sizes = new HashMap<>();
    for (int next = 0; next < count; ) {
      TopicPartition id = byFirstRecord.get(records[next]);
      if (id == null) {
        break;
      }
      List<ConsumerRecord<K, V>> run = poll.records(id);
      int start = next;
      next += run.size();
      if (next > count || records[next - 1] != run.get(run.size() - 1).headers()) {
        break;
      }
      sizes.put(id, first -> sums[start + first] - sums[start]);
    }
    return sizes;
  }

  private static Sizes read(List<? extends ConsumerRecord<?, ?>> run) {
    long[] before = new long[run.size() + 1];
    int index = 0;
    for (ConsumerRecord<?, ?> record : run) {
      before[index + 1] = before[index] + MemoryBound.sizeOf(record);
      index++;
    }
    return first -> before[first];
  }
}
