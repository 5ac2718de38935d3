package io.sluice.kafka;

import static io.sluice.kafka.Rig.HANDOVER_TIMEOUT;
import static io.sluice.kafka.Rig.P0;
import static io.sluice.kafka.Rig.P1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sluice.PushbackException;
import io.sluice.SluiceConfig;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.common.errors.TimeoutException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class HandoverTest {
  private final Rig rig = new Rig(Rig.ONE_BY_ONE.withWorkers(1));

  @Test
  void revocationFinishesTheRecordsAndCommitsThem() {
    rig.add(P0, 0, 1, 2);
    rig.settle();
    rig.whileWaiting = rig::succeedAll;

    assertThat(revoke(rig)).isLessThan(Duration.ofSeconds(1));
    assertThat(rig.committed(P0)).isEqualTo(3);
  }

  @Test
  void revocationDoesNotWaitOutTheLinger() {
    var lingering = new Rig(SluiceConfig.defaults().withLinger(Duration.ofHours(1)));
    lingering.add(P0, 0, 1);
    lingering.settle();
    assertThat(lingering.started).isEmpty();
    lingering.whileWaiting = lingering::succeedAll;

    revoke(lingering);
    assertThat(lingering.committed(P0)).isEqualTo(2);
  }

  @Test
  void revocationDoesNotWaitForOtherPartitions() {
    rig.add(P1, 0);
    rig.settle();
    assertThat(revoke(rig)).isZero();
  }

  @Test
  void whatCannotFinishIsWithdrawnAndWhatIsDoneIsCommitted() {
    rig.add(P0, 0, 1, 2, 3);
    rig.settle();
    rig.add(P1, 0);
    rig.settle();
    rig.succeed("0@0");

    assertThat(revoke(rig)).isEqualTo(HANDOVER_TIMEOUT);
    assertThat(rig.committed(P0)).isEqualTo(1);

    rig.succeed("0@1");
    rig.settle();
    assertThat(rig.started).containsExactly("0@0", "0@1", "1@0");
    assertThat(rig.committed(P0)).isEqualTo(1);
  }

  @Test
  void aPausedTenantsRecordsInAPartitionThatStaysAreNotWaitedFor() {
    var paused =
        new Rig(
            SluiceConfig.defaults().withRetryAttempts(2),
            builder -> builder.keepAll().partitionBy(record -> "tenant"),
            DirectRoute::new);
    paused.add(P0, 0);
    paused.settle();
    paused.fail("0@0", PushbackException.retryAfter(Duration.ofMinutes(5), null));
    paused.add(P1, 0);
    paused.settle();

    assertThat(revoke(paused)).isEqualTo(HANDOVER_TIMEOUT.dividedBy(2));
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2})
  void aBatchThatHadStartedEndsBeforeThePartitionIsGivenUp(int attempts) {
    rig.sluice.reconfigure(rig.sluice.stats().config().withRetryAttempts(attempts));
    rig.add(P0, 0, 1);
    rig.settle();
    int[] waits = {0};
    rig.whileWaiting =
        () -> {
          if (++waits[0] == 700) { // after seven seconds, two past the withdrawal
            rig.succeed("0@0");
          }
        };

    assertThat(revoke(rig)).isBetween(Duration.ofSeconds(7), Duration.ofMillis(7100));
    assertThat(rig.started).containsExactly("0@0");
  }

  @Test
  void recordsThatWaitForRoomAreNeitherSubmittedNorCommitted() {
    var small = new Rig(SluiceConfig.defaults().withRingSize(16).withMaxBatchSize(8));
    small.add(P0, LongStream.range(0, 500).toArray());
    small.settle();
    long accepted = small.sluice.stats().accepted();
    small.whileWaiting = small::succeedAll;

    revoke(small);
    small.settle();
    assertThat(small.sluice.stats().accepted()).isEqualTo(accepted).isLessThan(500);
    assertThat(small.committed(P0)).isEqualTo(accepted);
  }

  @Test
  void lostPartitionsAreWithdrawnAtOnceAndCommitNothing() {
    rig.add(P0, 0, 1, 2);
    rig.loop.step();
    rig.succeed("0@0");
    rig.loop.step();

    assertThat(rig.time(() -> rig.consumer.losePartitions(List.of(P0)))).isZero();
    rig.succeedAll();
    rig.settle();
    rig.loop.finish();
    assertThat(rig.consumer.commits).isZero();
    assertThat(rig.started).containsExactly("0@0", "0@1");
  }

  @Test
  void anOutcomeFromAnEarlierOwnershipCommitsNothing() {
    rig.add(P0, 0);
    rig.settle();
    rig.consumer.losePartitions(List.of(P0));
    rig.consumer.rebalance(List.of(P0, P1));
    rig.add(P0, 0, null, "again");
    rig.settle();

    rig.succeed("0@0");
    rig.settle();
    assertThat(rig.committed(P0)).isZero();
    rig.succeed("again");
    rig.settle();
    assertThat(rig.committed(P0)).isEqualTo(1);
  }

  @Test
  void aCommitThatTimesOutDoesNotStopTheSource() {
    rig.add(P0, 0);
    rig.settle();
    rig.succeedAll();
    rig.consumer.refusals.add(new TimeoutException());

    revoke(rig);
    assertThat(rig.consumer.refusals).isEmpty();
    assertThat(rig.settle()).isTrue();
  }

  @Test
  void aFailureDuringRevocationIsReportedAndNotCommitted() {
    rig.add(P0, 0, 1);
    rig.settle();
    rig.fail("0@0", new IllegalStateException("no"));

    revoke(rig);
    assertThat(rig.loop.step()).isFalse();
    assertThatThrownBy(rig.loop::finish).isInstanceOf(RecordFailedException.class);
    assertThat(rig.committed(P0)).isZero();
  }

  @Test
  void recordsOfARevokedPartitionAreRefused() {
    revoke(rig);
    var record = new ConsumerRecord<>("topic", 0, 7, Rig.bytes("k"), Rig.bytes("v"));
    rig.consumer.scripted.add(new ConsumerRecords<>(Map.of(P0, List.of(record)), Map.of()));

    assertThat(rig.loop.step()).isFalse();
    assertThatThrownBy(rig.loop::finish).hasMessageContaining("topic-0, which is not assigned");
  }

  private static Duration revoke(Rig rig) {
    return rig.time(() -> rig.consumer.rebalance(List.of(P1)));
  }
}
