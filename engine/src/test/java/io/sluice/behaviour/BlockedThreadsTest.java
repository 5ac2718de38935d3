package io.sluice.behaviour;

import static io.sluice.testing.Await.failure;
import static io.sluice.testing.Await.until;
import static io.sluice.testing.Script.answer;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.sluice.AbandonedException;
import io.sluice.Sluice;
import io.sluice.SluiceTimeoutException;
import io.sluice.SubmissionRejectedException.Reason;
import io.sluice.testing.Background;
import io.sluice.testing.EngineFixture;
import io.sluice.testing.OnThreads;
import io.sluice.testing.Outcomes;
import io.sluice.testing.Script;
import io.sluice.testing.Valve;
import java.io.IOException;
import java.nio.channels.spi.AbstractInterruptibleChannel;
import java.util.AbstractList;
import java.util.List;
import java.util.RandomAccess;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * One thread that is blocked, in an interrupt or on a full ring, leaves nobody waiting for ever.
 */
class BlockedThreadsTest extends EngineFixture {
  private final Script<Integer> script = script();
  private final Outcomes<Integer> outcomes = new Outcomes<>();
  private final Valve reading = valve();
  private final Valve closing = valve();

  /** To interrupt its reader is to close it, which blocks. */
  private final class SlowToClose extends AbstractInterruptibleChannel {
    void read() throws IOException {
      begin();
      try {
        reading.passDeaf();
      } finally {
        end(true);
      }
    }

    @Override
    protected void implCloseChannel() {
      closing.passDeaf();
    }
  }

  private Sluice.Builder<Integer, String> readingForItemZero() {
    return script.answeringAfter(
        items -> {
          if (items.contains(0)) {
            new SlowToClose().read();
          }
          assertThat(Thread.currentThread().isInterrupted()).isFalse();
        });
  }

  @Test
  void anInterruptThatBlocksHoldsUpNoOtherBatch() {
    var engine = clocked("timeout.handler=1s batch.max-size=1", readingForItemZero());
    var slow = engine.submit(0);
    reading.awaitArrivals(1);
    clock.advance(ms(1_000));
    closing.awaitArrivals(1);

    assertThat(failure(slow)).isInstanceOf(SluiceTimeoutException.class);
    assertAnswered(engine.submit(1), 1);
  }

  @OnThreads
  void anInterruptThatBlocksDoesNotHoldUpAForcedClose(String threading) {
    var engine = start(threading + "batch.max-size=1", readingForItemZero());
    engine.submitAll(range(0, 3), outcomes);
    reading.awaitArrivals(1);

    assertThat(engine.close(ms(10))).isFalse();
    assertThat(outcomes.errors()).hasSize(3).hasOnlyElementsOfType(AbandonedException.class);
    closing.awaitArrivals(1);
  }

  @ParameterizedTest
  @ValueSource(strings = {"overflow=reject", "overflow.timeout=100ms"})
  void newSettingsReachEveryParkedCaller(String change) {
    var engine = manual("ring.size=8", script.answering());
    fill(engine, 0, outcomes);
    var producers = Background.runEach(8, thread -> engine.submit(100 + thread, outcomes));
    producers.forEach(Background::awaitParked);
    reconfigure(engine, change);

    producers.forEach(producer -> assertRejected(producer.failure(), Reason.FULL));
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 4})
  void aLazyListThatBlocksHoldsUpNoOtherProducer(int blockingRead) {
    var engine = start("", script.answering());
    class Lazy extends AbstractList<Integer> implements RandomAccess {
      private int reads;

      @Override
      public Integer get(int index) {
        if (++reads == blockingRead) {
          reading.passDeaf();
        }
        return index;
      }

      @Override
      public int size() {
        return 3;
      }
    }
    var slow = Background.run(() -> engine.submitAll(new Lazy(), outcomes));
    until("the list blocked or went in", () -> reading.arrivals() > 0 || slow.isDone());

    assertAnswered(engine.submit(9), 9);

    reading.open();
    outcomes.await(3);
  }

  @Test
  void aLazyListIsReadARunAtATime() {
    var engine = manual("ring.size=8 overflow=reject", script.answering());
    var read = new AtomicInteger();
    class Lazy extends AbstractList<Integer> implements RandomAccess {
      @Override
      public Integer get(int index) {
        read.incrementAndGet();
        return index;
      }

      @Override
      public int size() {
        return 1_000;
      }
    }

    assertRejected(catchThrowable(() -> engine.submitAll(new Lazy(), outcomes)), Reason.FULL);

    // Once each to look for a null, and again those that there was room for.
    assertThat(read).hasValue(1_008);
  }

  @Test
  void callersThatParkAgainUnderNewSettingsStillGetTheirRoom() {
    var engine = manual("ring.size=8", script.answering());
    fill(engine, 0, outcomes);
    var producers = Background.runEach(8, thread -> engine.submit(100 + thread, outcomes));
    producers.forEach(Background::awaitParked);
    reconfigure(engine, "overflow.timeout=1h");
    producers.forEach(Background::awaitParked);
    settle();

    producers.forEach(Background::result);
  }

  @Test
  void theThreadThatBuiltAManualEngineIsRejectedBeforeTheFirstPoll() {
    var engine = manual("ring.size=8", script.answering());
    fill(engine, 0, outcomes);

    assertRejected(catchThrowable(() -> engine.submit(99)), Reason.FULL);
  }

  @Test
  void onceAnotherThreadHasPolledItMayWait() {
    var engine = manual("ring.size=8", script.answering());
    Background.call(engine::poll).result();
    fill(engine, 0, outcomes);
    Thread builder = Thread.currentThread();
    var polling =
        Background.run(
            () -> {
              until("the builder waited", () -> builder.getState() == Thread.State.WAITING);
              settle();
            });
    var future = engine.submit(99);
    polling.result();
    settle();

    assertAnswered(future, 99);
  }

  @Test
  void anItemWhoseHandlerHeldTheOnlyThreadPastItsTimeOutGetsItsResult() {
    var engine =
        manual(
            "timeout.item=1s batch.max-size=1",
            script.answeringAfter(items -> clock.advance(ms(2_000))));
    var futures = submitEach(engine, List.of(0, 1));
    settle();

    assertThat(futures.get(0)).isCompletedWithValue(answer(0));
    assertThat(failure(futures.get(1))).isInstanceOf(SluiceTimeoutException.class);
  }
}
