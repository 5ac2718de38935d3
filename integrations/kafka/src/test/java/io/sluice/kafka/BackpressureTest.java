package io.sluice.kafka;

import static io.sluice.kafka.Rig.P0;
import static io.sluice.kafka.Rig.P1;
import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.SluiceConfig;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.junit.jupiter.api.Test;

class BackpressureTest {
  private static final SluiceConfig SMALL =
      SluiceConfig.defaults().withRingSize(16).withMaxBatchSize(8);
  private static final long[] OFFSETS = LongStream.range(0, 500).toArray();

  @Test
  void aBatchDoesNotLingerForRecordsThatTheSourcesOwnBoundKeepsOut() {
    var config = SluiceConfig.defaults().withLinger(Duration.ofHours(1));
    var bounded = new Rig(config, builder -> builder.keepAll(), DirectRoute::new, 1_000);
    bounded.add(P0, 0, 1, 2);
    bounded.settle();

    assertThat(bounded.started).containsExactly("0@0", "0@1", "0@2");
  }

  @Test
  void norDoesTheLastBatchOfAPartitionThatWasPausedAlready() {
    var config = SMALL.withLinger(Duration.ofHours(1)).withMaxBufferBytes(3);
    var bounded =
        new Rig(config, builder -> builder.keepAll().sizeOf(r -> 1), DirectRoute::new, 1_500);
    bounded.add(P0, 0, 1, 2, 3, 4);
    bounded.settle();
    assertThat(bounded.started).hasSize(3);

    bounded.succeedAll();
    bounded.settle();
    assertThat(bounded.started).hasSize(5);
  }

  @Test
  void aFullEnginePausesEveryPartitionAndPollingGoesOn() {
    var rig = new Rig(SMALL);
    rig.add(P0, OFFSETS);
    rig.settle();
    assertThat(rig.consumer.paused()).containsExactlyInAnyOrder(P0, P1);

    int polls = rig.consumer.polls;
    assertThat(rig.time(rig.loop::step)).isLessThan(Duration.ofMillis(100));
    assertThat(rig.consumer.polls).isEqualTo(polls + 1);

    drain(rig);
    assertThat(rig.consumer.paused()).isEmpty();
    assertThat(rig.started).isEqualTo(LongStream.of(OFFSETS).mapToObj(o -> "0@" + o).toList());
    assertThat(rig.committed(P0)).isEqualTo(500);
  }

  @Test
  void aPartitionThatComesBackToAFullEngineIsPausedAgain() {
    var rig = new Rig(SMALL);
    rig.add(P0, OFFSETS);
    rig.settle();
    rig.consumer.rebalance(List.of(P0));
    rig.consumer.rebalance(List.of(P0, P1));
    rig.consumer.resume(List.of(P1)); // a real consumer forgets the pause; the mock does not

    rig.loop.step();
    assertThat(rig.consumer.paused()).containsExactlyInAnyOrder(P0, P1);
  }

  @Test
  void aFullEngineDoesNotWaitOutItsLinger() {
    var rig =
        new Rig(
            SMALL.withLinger(Duration.ofHours(1)),
            builder -> builder.key(KafkaSource::key).keepLast(),
            DirectRoute::new);
    LongStream.of(OFFSETS).forEach(offset -> rig.add(P0, offset, "one key", "v" + offset));
    rig.loop.step();
    assertThat(rig.started).hasSize(1);
  }

  @Test
  void oneStuckRecordPausesItsPartitionAloneAndBoundsMemory() {
    var rig = new Rig(SMALL.withWorkers(2));
    rig.add(P0, 0);
    rig.settle();
    rig.consumer.setMaxPollRecords(1);
    for (long offset = 1; offset < 500; offset++) {
      rig.add(P0, offset);
      int before = rig.started.size();
      rig.loop.step();
      rig.started.subList(before, rig.started.size()).forEach(rig::succeed);
      rig.loop.step();
    }
    assertThat(rig.started).hasSize((int) rig.engine.recordLimit());
    assertThat(rig.consumer.paused()).containsExactly(P0);

    rig.add(P1, 0);
    rig.settle();
    rig.succeed("1@0");
    rig.settle();
    assertThat(rig.committed(P1)).isEqualTo(1);
    assertThat(rig.committed(P0)).isZero();

    rig.consumer.setMaxPollRecords(100);
    drain(rig);
    assertThat(rig.committed(P0)).isEqualTo(500);
  }

  @Test
  void anEngineAtItsByteBoundPausesEveryPartition() {
    var rig =
        new Rig(
            Rig.ONE_BY_ONE.withMaxBufferBytes(3000),
            b -> b.keepAll().sizeOf(r -> 1000),
            DirectRoute::new);
    rig.add(P0, 0, 1, 2, 3, 4);
    rig.settle();
    assertThat(rig.started).hasSize(3);
    assertThat(rig.consumer.paused()).containsExactlyInAnyOrder(P0, P1);

    drain(rig);
    assertThat(rig.consumer.paused()).isEmpty();
    assertThat(rig.committed(P0)).isEqualTo(5);
  }

  @Test
  void aFullTenantPausesItsPartitionAloneAndCostsTheOthersNoTime() {
    var rig =
        new Rig(
            SMALL.withWorkers(16),
            builder -> builder.keepAll().partitionBy(ConsumerRecord::partition),
            DirectRoute::new);
    rig.add(P0, OFFSETS);
    assertThat(rig.time(rig.loop::step)).isZero();
    assertThat(rig.consumer.paused()).containsExactly(P0);

    for (long offset = 0; offset < 100; offset++) {
      rig.add(P1, offset);
      assertThat(rig.time(rig.loop::step)).isZero();
      rig.succeed("1@" + offset);
    }
    rig.settle();
    assertThat(rig.consumer.offsets).isEqualTo(Map.of(P0, 0L, P1, 100L));

    drain(rig);
    assertThat(rig.committed(P0)).isEqualTo(500);
  }

  private static void drain(Rig rig) {
    for (int round = 0; round < 200; round++) {
      rig.succeedAll();
      rig.settle();
    }
  }
}
