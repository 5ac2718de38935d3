package io.sluice.behaviour;

import static io.sluice.testing.Await.result;
import static io.sluice.testing.Script.answer;
import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.testing.Await;
import io.sluice.testing.EngineFixture;
import io.sluice.testing.OnThreads;
import io.sluice.testing.Outcomes;
import io.sluice.testing.Script;
import java.io.IOException;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Promise 4: a flush sends what waits, and is done when all of that has its outcome. */
class FlushTest extends EngineFixture {
  private final Script<Integer> script = script();
  private final Outcomes<Integer> outcomes = new Outcomes<>();

  @OnThreads
  void isDoneOnlyAfterTheCallbacks(String threading) {
    var engine = start(threading + "batch.linger=1h batch.max-size=7", script.answering());
    for (int round = 0; round < 100; round++) {
      engine.submitAll(range(round * 10, round * 10 + 10), outcomes);
      int told = result(engine.flush().thenApply(done -> outcomes.count()));
      assertThat(told).isEqualTo(round * 10 + 10);
    }
  }

  @OnThreads
  void ofAnEmptyOrClosedEngineIsDoneWithoutABatch(String threading) {
    var engine = start(threading, script.answering());
    result(engine.flush());
    engine.close();
    result(engine.flush());

    assertThat(script.batches()).isEmpty();
  }

  @Test
  void waitsForAnEarlierBatchThatEndsLast() {
    var engine = manual("workers=2 batch.max-size=1", script.held());
    submitEach(engine, range(0, 2));
    var flushed = engine.flush();
    settle();
    script.call(1).finish();
    settle();
    assertThat(flushed).isNotDone();

    script.call(0).stage().completeExceptionally(new IOException("a bad outcome counts too"));
    settle();
    assertThat(flushed).isCompleted();
  }

  @Test
  void neitherHurriesNorWaitsForLaterItems() {
    var engine = manual("batch.linger=1h workers=2", script.held());
    engine.submit(0);
    var flushed = engine.flush();
    settle();
    engine.submit(1);
    script.call(0).finish();
    settle();

    assertThat(flushed).isCompleted();
    assertThat(script.batches()).containsExactly(List.of(0));
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void anInterruptLeftByOneContinuationDoesNotReachTheNext(boolean forcedClose) {
    var engine = start("", script.held());
    engine.submit(0);
    List<Boolean> interrupted = new CopyOnWriteArrayList<>();
    for (int flush = 0; flush < 3; flush++) {
      engine
          .flush()
          .thenRun(
              () -> {
                interrupted.add(Thread.currentThread().isInterrupted());
                Thread.currentThread().interrupt();
              });
    }

    if (forcedClose) {
      engine.close(Duration.ZERO);
    } else {
      script.call(0).finish();
    }

    Await.until("all were done", () -> interrupted.size() == 3);
    assertThat(interrupted).containsOnly(false);
  }

  @Test
  void behindAStuckHandlerTheyTakeBoundedMemoryAndAllEndInTime() {
    var engine = manual("workers=2 batch.linger=1h", script.held());
    engine.submit(0);
    Set<CompletableFuture<Void>> distinct = new HashSet<>();
    for (int flush = 0; flush < 100_000; flush++) {
      distinct.add(engine.flush());
    }
    settle();
    engine.submit(1);
    var last = engine.flush();
    settle();
    assertThat(distinct).hasSize(1_025);

    script.call(0).finish();
    settle();
    assertThat(last).isNotDone();
    script.call(1).finish();
    settle();

    assertThat(last).isCompletedWithValue(null);
    assertThat(distinct).allSatisfy(flush -> assertThat(flush).isCompletedWithValue(null));
  }

  @Test
  void oneHolderOfASharedFlushCannotEndItForTheOthers() {
    var engine = manual("", script.held());
    engine.submit(0);
    range(0, 1_024).forEach(again -> engine.flush());
    var shared = engine.flush();

    engine.flush().complete(null);
    engine.flush().cancel(true);
    var timed = engine.flush().orTimeout(1, TimeUnit.NANOSECONDS);

    assertThat(Await.failure(timed)).isInstanceOf(TimeoutException.class);
    assertThat(shared).isNotDone();
  }

  @Test
  void thoseThatWereGivenUpMakeRoomForOthers() {
    var engine = manual("", script.held());
    engine.submit(0);

    assertThat(range(0, 5_000)).allMatch(again -> engine.flush().cancel(true));
  }

  @Test
  void obeysTheRateLimit() {
    var engine = manual("batch.max-size=2 batch.linger=1h rate.limit=10/s", script.answering());
    submitEach(engine, range(0, 3));
    var flushed = engine.flush();
    runFor(ms(99));
    assertThat(flushed).isNotDone();

    runFor(ms(1));
    assertThat(flushed).isCompleted();
  }

  @Test
  void thatIsCancelledHurtsNoCallerAndNoOtherFlush() {
    var engine = manual("batch.linger=1h", script.answering());
    var future = engine.submit(0);
    engine.flush().cancel(true);
    var second = engine.flush();
    settle();

    assertThat(future).isCompletedWithValue(answer(0));
    assertThat(second).isCompleted();
  }
}
