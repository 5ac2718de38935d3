package io.sluice.kafka;

import static io.sluice.kafka.Rig.P0;
import static io.sluice.kafka.Rig.P1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sluice.SubmissionRejectedException;
import io.sluice.kafka.fixture.Jvm;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.apache.kafka.common.errors.TopicAuthorizationException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class LifecycleTest {
  private final Rig rig = new Rig(Rig.ONE_BY_ONE);
  private final KafkaSource source = new KafkaSource(rig.loop, List.of("topic"));

  @Test
  void closeFromAnotherThreadReturnsAfterTheLastCommit() {
    rig.add(P0, 0, 1);
    rig.whileWaiting = rig::succeedAll;
    var polled = new CompletableFuture<Void>();
    rig.consumer.scheduleNopPollTask();
    rig.consumer.schedulePollTask(() -> polled.complete(null));
    var run = CompletableFuture.runAsync(source::run, task -> new Thread(task).start());
    polled.join();

    source.close();
    assertThat(rig.committed(P0)).isEqualTo(2);
    assertThat(rig.consumer.closed()).isTrue();
    run.join();
  }

  @Test
  void closeOnThePollingThreadDoesNotWaitForItself() {
    rig.consumer.schedulePollTask(source::close);
    source.run();
    assertThat(rig.consumer.closed()).isTrue();
  }

  @Test
  void aHookThatClosesDoesNotWaitForAPollingThreadThatIsExiting() throws Exception {
    Process process = Jvm.start(List.of(), ExitsWhilePolling.class);
    try {
      assertThat(process.waitFor(50, TimeUnit.SECONDS)).isTrue();
      assertThat(process.exitValue()).isEqualTo(3);
    } finally {
      process.destroyForcibly();
    }
  }

  static final class ExitsWhilePolling {
    private ExitsWhilePolling() {}

    public static void main(String[] args) {
      var rig = new Rig(Rig.ONE_BY_ONE);
      var source = new KafkaSource(rig.loop, List.of("topic"));
      Runtime.getRuntime().addShutdownHook(new Thread(source::close));
      rig.consumer.schedulePollTask(() -> System.exit(3));
      source.run();
    }
  }

  @Test
  void aSourceClosedBeforeItRunsReadsNothing() {
    source.close();
    source.close();
    source.run();
    assertThat(rig.consumer.closed()).isTrue();
    assertThat(rig.consumer.polls).isZero();
  }

  @Test
  void anInterruptEndsTheRunCleanlyAndStaysSet() {
    rig.add(P0, 0);
    rig.whileWaiting = rig::succeedAll;
    rig.consumer.scheduleNopPollTask();
    rig.consumer.schedulePollTask(() -> Thread.currentThread().interrupt());

    source.run();
    assertThat(Thread.interrupted()).isTrue();
    assertThat(rig.committed(P0)).isEqualTo(1);
    assertThatThrownBy(source::run).hasMessageContaining("only once");
  }

  @Test
  void aFailedRecordStopsTheSourceAndTheRestIsCommitted() {
    var error = new SQLException("too long");
    rig.add(P0, 10, 11, 12);
    rig.add(P1, 0);
    rig.loop.step();
    rig.succeed("0@10", "0@12");
    rig.fail("0@11", error);
    rig.whileWaiting = rig::succeedAll;

    assertThatExceptionOfType(RecordFailedException.class)
        .isThrownBy(source::run)
        .withMessage(
            "the record at offset 11 of topic-0 failed, and no dead-letter topic is set:"
                + " java.sql.SQLException: too long")
        .withCause(error)
        .matches(e -> e.topicPartition().equals(P0) && e.offset() == 11)
        .matches(e -> e.getSuppressed().length == 0);
    assertThat(rig.consumer.offsets).isEqualTo(Map.of(P0, 11L, P1, 1L));
    assertThat(rig.consumer.closed()).isTrue();
  }

  @Test
  void aConsumerErrorIsThrownAsItIs() {
    var error = new TopicAuthorizationException("not allowed");
    rig.consumer.setPollException(error);
    assertThatThrownBy(source::run).isSameAs(error);
    assertThat(rig.consumer.closed()).isTrue();
  }

  @Test
  void aClosedEngineStopsTheSourceBeforeTheRecordItRefused() {
    rig.sluice.close();
    rig.add(P0, 4);
    assertThatThrownBy(source::run).isInstanceOf(SubmissionRejectedException.class);
    assertThat(rig.committed(P0)).isEqualTo(4);
  }
}
