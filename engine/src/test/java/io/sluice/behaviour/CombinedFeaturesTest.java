package io.sluice.behaviour;

import static io.sluice.testing.Await.result;
import static io.sluice.testing.Script.answer;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.sluice.PushbackException;
import io.sluice.Sluice;
import io.sluice.SluiceTimeoutException;
import io.sluice.SubmissionRejectedException.Reason;
import io.sluice.testing.Await;
import io.sluice.testing.EngineFixture;
import io.sluice.testing.Outcomes;
import io.sluice.testing.Script;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;

/** The promises on keys, order and room, where pushback, shedding and partitions meet them. */
class CombinedFeaturesTest extends EngineFixture {
  private final Script<Integer> script = script();
  private final Outcomes<Integer> outcomes = new Outcomes<>();

  /** Runs at the next reading of the clock, which a caller makes between its room and its slot. */
  private final AtomicReference<Runnable> inNextSubmission = new AtomicReference<>();

  private Sluice<Integer, String> withStallingCallers(
      String settings, Sluice.Builder<Integer, String> builder) {
    builder.clock(
        () -> {
          Runnable meanwhile = inNextSubmission.getAndSet(null);
          if (meanwhile != null) {
            meanwhile.run();
          }
          return clock.nanoTime();
        });
    return start("threading=manual " + settings, builder);
  }

  /** The tens are the keys. */
  private static Sluice.Builder<Integer, String> inKeyOrder(
      Sluice.Builder<Integer, String> builder) {
    return builder.keepAll().key(item -> item / 10);
  }

  private void failFirstEntry(int call) {
    script.call(call).batch().fail(0, new IOException("this entry"));
    script.call(call).batch().completeAll("the others");
    script.call(call).stage().complete(null);
  }

  private void refuseAsTooLarge(int call) {
    script.call(call).stage().completeExceptionally(PushbackException.tooLarge(null));
    settle();
  }

  /** Two calls of 40 ms, after which an entry needs 45 ms to be worth starting. */
  private void teachHandlerTime(Sluice<Integer, String> engine) {
    for (int call = 0; call < 2; call++) {
      engine.submit(-1 - call, outcomes);
      advance(ms(40));
      script.call(call).finish();
      settle();
    }
  }

  @Test
  void underOverlapRetriesThatRejoinDoNotRepeatAKeyInABatch() {
    var engine =
        manual("same-key=overlap workers=2 retry.attempts=2 retry.backoff=0ms", script.held());
    engine.submitAll(List.of(1, 2), outcomes);
    settle();
    engine.submitAll(List.of(1, 3), outcomes);
    settle();
    engine.submitAll(List.of(1, 4), outcomes);
    reconfigure(engine, "workers=1");
    failFirstEntry(0);
    failFirstEntry(1);
    for (int call = 2; call < 5; call++) {
      settle();
      script.call(call).finish();
    }

    assertThat(script.batches().subList(2, 5))
        .containsExactly(List.of(1, 4), List.of(1), List.of(1));
  }

  @Test
  void withOneWorkerAnItemThatWasShedNeverRunsAfterALaterOne() {
    var engine = manual("timeout.item=100ms", script.held().keepAll());
    teachHandlerTime(engine);
    engine.submitAll(List.of(0), outcomes);
    settle();
    engine.submit(1, outcomes);
    advance(ms(60));
    engine.submit(2, outcomes);
    script.call(2).finish();
    settle();
    script.call(3).finish();
    settle();
    engine.submit(3, outcomes);
    settle();
    script.call(4).finish();
    advance(ms(40).minus(TICK));
    assertThat(outcomes.errors()).isEmpty();

    advance(TICK);
    assertThat(script.items()).containsExactly(-1, -2, 0, 2, 3);
    assertThat(outcomes.errors())
        .singleElement()
        .matches(error -> !((SluiceTimeoutException) error).handlerMayHaveSeen());
    assertThat(engine.stats().shed()).isOne();
  }

  @Test
  void anEntryWithALaterOneOfItsKeyBehindItIsNotShed() {
    var engine = manual("timeout.item=100ms", inKeyOrder(script.held()));
    teachHandlerTime(engine);
    engine.submit(0, outcomes);
    settle();
    engine.submitAll(List.of(10, 20), outcomes);
    advance(ms(60));
    engine.submit(11, outcomes);
    script.call(2).finish();
    settle();

    assertThat(script.call(3).items()).containsExactly(10, 11);
  }

  @Test
  void anItemThatCameWhileTheTimeOutWasOffIsNotShed() {
    var engine = manual("timeout.item=100ms", script.held());
    teachHandlerTime(engine);
    reconfigure(engine, "timeout.item=off");
    engine.submit(0, outcomes);
    settle();
    engine.submit(1, outcomes);
    settle();
    reconfigure(engine, "timeout.item=100ms");
    settle();
    engine.submit(2, outcomes);
    advance(ms(60));
    engine.submit(3, outcomes);
    script.call(2).finish();
    settle();

    assertThat(script.call(3).items()).containsExactly(1, 3);
  }

  @Test
  void aBatchLeavesForRoomThatWasWantedBeforeItsCallerReachedTheRing() {
    var engine =
        withStallingCallers(
            "partition.max-pending=1 batch.linger=1h",
            script.answering().partitionBy(item -> "all"));
    inNextSubmission.set(
        () -> {
          assertThat(engine.trySubmit(2, outcomes)).isFalse();
          settle();
        });
    engine.submit(1, outcomes);
    settle();

    assertThat(outcomes.answered()).containsExactly(1);
  }

  @Test
  void aCallerThatFindsTheRingFullDoesNotCancelAnothersRequestForRoom() {
    var engine =
        manual(
            "ring.size=1 buffer.max-bytes=10B batch.linger=1h",
            script.answering().sizeOf(item -> item));
    engine.submit(5, outcomes);
    assertThat(engine.trySubmit(6, outcomes)).as("over the bytes").isFalse();
    assertThat(engine.trySubmit(1, outcomes)).as("over the ring").isFalse();
    settle();

    assertThat(outcomes.answered()).containsExactly(5);
  }

  @Test
  void aCallerThatLosesToTheCloseLeavesNoBytesBehind() {
    var engine = withStallingCallers("", script.answering().sizeOf(item -> 10));
    inNextSubmission.set(engine::close);

    assertRejected(catchThrowable(() -> engine.submit(1, outcomes)), Reason.CLOSED);
    assertThat(engine.stats().bytesHeld()).isZero();
  }

  @Test
  void thePartsOfABatchThatWasTooLargeKeepTheirKeys() {
    var engine = manual("timeout.item=1h", script.held());
    engine.submitAll(List.of(1, 2), outcomes);
    settle();
    refuseAsTooLarge(0);
    engine.submit(1, outcomes);
    reconfigure(engine, "workers=3");
    settle();

    assertThat(script.batches()).containsExactly(List.of(1, 2), List.of(1), List.of(2));
  }

  @Test
  void anEntryThatWasTooLargeDoesNotRunAgainAfterALaterOneOfItsKeyHasEnded() {
    manual("", inKeyOrder(script.held())).submitAll(List.of(10, 20, 11), outcomes);
    settle();
    script.call(0).batch().complete(2, answer(11));
    refuseAsTooLarge(0);

    assertThat(script.call(1).items()).containsExactly(20);
    assertThat(outcomes.errors()).singleElement().isInstanceOf(PushbackException.class);
  }

  @Test
  void aPartWithTwoEntriesOfAKeyIsNotRetriedOnceRetriesAreTurnedOn() {
    var engine = manual("", inKeyOrder(script.held()));
    engine.submitAll(range(10, 14), outcomes);
    settle();
    reconfigure(engine, "retry.attempts=2 retry.backoff=0ms");
    refuseAsTooLarge(0);
    failFirstEntry(1);
    settle();
    script.call(2).finish();
    settle();

    assertThat(script.batches()).containsExactly(range(10, 14), range(10, 12), range(12, 14));
  }

  @Test
  void aStuckPartOfABatchThatWasTooLargeHoldsUpOnlyItsKeysAndNotForEver() {
    Semaphore release = new Semaphore(0);
    var builder =
        script.answeringAfter(
            items -> {
              if (items.size() > 2) {
                throw PushbackException.tooLarge(null);
              } else if (items.contains(10)) {
                release.acquireUninterruptibly();
              }
            });
    var engine =
        clocked("timeout.handler=10ms batch.max-size=4 batch.linger=1h", inKeyOrder(builder));
    try {
      var futures = submitEach(engine, List.of(10, 11, 12, 20));
      script.call(1);
      Await.until(
          "the other key ran",
          () -> {
            clock.advance(futures.get(2).isDone() ? TICK : ms(1));
            return futures.get(3).isDone();
          });

      assertThat(script.call(2).items()).containsExactly(20);
      assertThat(catchThrowable(() -> result(futures.get(2))))
          .hasStackTraceContaining("stuck on this key");
    } finally {
      release.release();
    }
  }
}
