package io.sluice.kafka;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.stream.IntStream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.apache.kafka.common.record.TimestampType;
import org.junit.jupiter.api.Test;

class MemoryBoundTest {
  private static final int BOUND = 1_000_000;
  private static final int LARGEST_VALUE = 2000;

  @Test
  void countsKeyValueHeadersAndOverhead() {
    var record = record(0, 1000);
    record.headers().add("trace", new byte[30]).add("flag", null);
    assertThat(MemoryBound.sizeOf(record)).isEqualTo(1000 + 35 + 4 + 200);
  }

  @Test
  void theDefaultFollowsTheHeap() {
    assertThat(MemoryBound.defaultBytes(64 << 20)).isEqualTo(8 << 20);
    assertThat(MemoryBound.defaultBytes(Long.MAX_VALUE)).isEqualTo(256 << 20);
  }

  @Test
  void holdsForAnyPollsAndNeverPausesAPartitionThatHoldsNothing() {
    for (int seed = 0; seed < 50; seed++) {
      var random = new Random(seed);
      var rig = new Rig(Rig.ONE_BY_ONE);
      var bound = new MemoryBound(Long.MAX_VALUE, BOUND);
      var assignment = new Assignment<>(new DirectRoute<>(rig.sluice), rig.engine, bound, () -> 0);
      int count = 1 + random.nextInt(40);
      assignment.add(IntStream.range(0, count).mapToObj(n -> new TopicPartition("t", n)).toList());

      List<Partition<byte[], byte[]>> polled = new ArrayList<>(assignment.partitions());
      while (!polled.isEmpty()) {
        var partition = polled.get(random.nextInt(polled.size()));
        var records =
            IntStream.range(0, 1 + random.nextInt(random.nextBoolean() ? 5 : 1000))
                .mapToObj(offset -> record(offset, random.nextInt(LARGEST_VALUE)))
                .toList();
        long before = partition.heldRecords();
        var rewinds =
            assignment.accept(
                new ConsumerRecords<>(Map.of(partition.id, records), Map.of()),
                new PollMeter(),
                Map.of());
        long taken = partition.heldRecords() - before;
        assertThat(rewinds.isEmpty() ? records.size() : rewinds.get(partition.id).offset())
            .isPositive()
            .isEqualTo(taken);
        assignment.submit();
        polled.removeIf(assignment::mustPause);
      }
      assertThat(assignment.partitions()).allMatch(partition -> partition.heldBytes() > 0);
      assertThat(assignment.partitions().stream().mapToLong(Partition::heldBytes).sum())
          .as("seed %d", seed)
          .isBetween(BOUND / 2L, (long) BOUND);
    }
  }

  private static ConsumerRecord<byte[], byte[]> record(long offset, int valueBytes) {
    return new ConsumerRecord<>(
        "t",
        0,
        offset,
        0,
        TimestampType.CREATE_TIME,
        -1,
        valueBytes,
        null,
        null,
        new RecordHeaders(),
        Optional.empty());
  }
}
