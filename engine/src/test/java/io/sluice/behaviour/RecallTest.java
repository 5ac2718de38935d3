package io.sluice.behaviour;

import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.Batch;
import io.sluice.Sluice;
import io.sluice.SluiceConfig;
import io.sluice.SluiceTimeoutException;
import io.sluice.testing.Script;
import io.sluice.testing.SteppedThreads;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A batch goes straight to its callers, unless it is to be retried or one of them is overdue. */
class RecallTest {
  private static final Duration ITEM_TIMEOUT = Duration.ofSeconds(5);
  private static final Duration HANDLER_TIMEOUT = Duration.ofSeconds(8);
  private static final Duration BACKOFF = Duration.ofSeconds(1);
  private static final SluiceConfig GUARDED =
      SluiceConfig.defaults()
          .withRetryAttempts(3)
          .withRetryBackoff(BACKOFF)
          .withItemTimeout(ITEM_TIMEOUT);

  private final SteppedThreads threads = new SteppedThreads();
  private final List<Integer> handled = new ArrayList<>();
  private Sluice<Integer, String> engine;
  private Runnable inHandler = () -> {};

  private void handle(Batch<Integer, String> batch) {
    handled.addAll(batch.items());
    inHandler.run();
    Script.answerAll(batch);
  }

  /** Returns with the item's batch given to the worker, which has not begun it. */
  private CompletableFuture<String> cutABatch(SluiceConfig config) {
    engine = threads.build(Sluice.<Integer, String>builder(this::handle).config(config));
    CompletableFuture<String> future = engine.submit(1);
    threads.run("batcher");
    return future;
  }

  private void failInHandler() {
    inHandler =
        () -> {
          throw new IllegalStateException("down");
        };
  }

  private void runAll() {
    for (int round = 0; round < 3; round++) {
      threads.step("batcher");
      List.copyOf(threads.names()).forEach(threads::run);
    }
  }

  private void runPastTheBackoff() {
    runAll();
    threads.pass(BACKOFF);
    runAll();
  }

  private void assertItIsCancelledAndNeverHandled() {
    runPastTheBackoff();

    assertThat(handled).isEmpty();
    assertThat(engine.stats().cancelled()).isOne();
  }

  private static Throwable errorOf(CompletableFuture<?> future) {
    return future.handle((result, error) -> error).getNow(null);
  }

  @Test
  void aBatchThatSucceedsTakesNoStepOfTheBatcherBeforeItsDelivery() {
    var future = cutABatch(GUARDED);

    threads.step("worker-1");
    threads.step("worker-1");

    assertThat(future).isCompleted();
    assertThat(engine.stats().running()).isOne();
  }

  @Test
  void aCallerTimesOutWhileItsBatchRunsAndIsCountedOnce() {
    var future = cutABatch(GUARDED);
    inHandler =
        () -> {
          threads.pass(ITEM_TIMEOUT);
          threads.step("batcher");
          threads.run("completer");
        };

    runAll();

    assertThat(errorOf(future)).isInstanceOf(SluiceTimeoutException.class);
    assertThat(engine.stats().timedOut()).isOne();
    assertThat(engine.stats().succeeded() + engine.stats().cancelled()).isZero();
  }

  @Test
  void aBatchThatSucceedsAsTheTimeOutIsNoticedKeepsItsResult() {
    var future = cutABatch(GUARDED);
    threads.pass(ITEM_TIMEOUT);

    threads.atNextReading(() -> threads.step("worker-1"));
    runAll();

    assertThat(future).isCompleted();
    assertThat(engine.stats().timedOut() + engine.stats().cancelled()).isZero();
  }

  @Test
  void aBatchThatFailsAsTheTimeOutIsNoticedIsNotTriedAgain() {
    var future = cutABatch(GUARDED);
    failInHandler();
    threads.pass(ITEM_TIMEOUT);

    threads.atNextReading(() -> threads.step("worker-1"));
    runAll();

    assertThat(errorOf(future)).isInstanceOf(SluiceTimeoutException.class);
  }

  @ParameterizedTest
  @CsvSource({"workers, 1", "retry.attempts, 3", "timeout.item, 5s"})
  void aFlushWaitsForTheHandlerOfACallerThatHasLeft(String key, String value) {
    var future = cutABatch(SluiceConfig.defaults().with(key, value));

    future.cancel(false);
    var flush = engine.flush();
    threads.step("batcher");
    List.copyOf(threads.names()).stream()
        .filter(name -> !name.equals("worker-1"))
        .forEach(threads::run);
    assertThat(flush).isNotDone();

    runAll();
    assertThat(flush).isCompleted();
    assertThat(engine.stats().cancelled()).isOne();
  }

  @Test
  void anEntryWhoseCallerLeftWhileItRanIsNotTriedAgain() {
    var future = cutABatch(GUARDED);
    failInHandler();

    future.cancel(false);
    runPastTheBackoff();

    assertThat(handled).containsExactly(1);
    assertThat(engine.stats().cancelled()).isOne();
  }

  @Test
  void norIsOneWhoseCallerLeavesWhileItsTimedOutHandlerIsStuck() {
    var future = cutABatch(GUARDED.with("timeout.item", "off").withHandlerTimeout(HANDLER_TIMEOUT));
    threads.pass(HANDLER_TIMEOUT);
    threads.step("batcher");

    future.cancel(false);

    assertItIsCancelledAndNeverHandled();
  }

  @Test
  void norIsOneWhoseHandlerHasTimedOut() {
    var future = cutABatch(GUARDED.with("timeout.item", "off").withHandlerTimeout(HANDLER_TIMEOUT));

    future.cancel(false);
    threads.run("batcher");
    threads.pass(HANDLER_TIMEOUT);

    assertItIsCancelledAndNeverHandled();
  }
}
