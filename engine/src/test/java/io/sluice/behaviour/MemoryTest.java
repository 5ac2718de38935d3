package io.sluice.behaviour;

import static io.sluice.testing.Await.result;
import static io.sluice.testing.Await.until;
import static io.sluice.testing.Script.answerAll;
import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.Batch;
import io.sluice.BatchHandler;
import io.sluice.Callback;
import io.sluice.Sluice;
import io.sluice.testing.EngineFixture;
import io.sluice.testing.OnThreads;
import io.sluice.testing.Script;
import io.sluice.testing.Valve;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.lang.ref.Reference;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Promise 5: memory is bounded, and nothing stays reachable after its outcome. */
class MemoryTest extends EngineFixture {
  private final List<Reference<Object>> watched = new CopyOnWriteArrayList<>();

  private Batch<int[], Object> running;

  private <V> V watched(V object) {
    watched.add(new WeakReference<>(object));
    return object;
  }

  /** Submits four items of two keys, each with its own future or callback. */
  private void submitWatched(Sluice<int[], Object> engine) {
    for (int key = 0; key < 2; key++) {
      var own = new AtomicInteger();
      Callback<int[], Object> callback = (item, result, error) -> own.incrementAndGet();
      watched(engine.submit(watched(new int[] {key})));
      engine.submit(watched(new int[] {key}), watched(callback));
    }
  }

  private Sluice.Builder<int[], Object> keyed(Sluice.Builder<int[], Object> builder) {
    return builder.key(item -> watched(new ArrayList<>(List.of(item[0])))).keepLast();
  }

  private void answerWatched(Batch<int[], Object> batch) {
    for (int index = 0; index < batch.size(); index++) {
      if (batch.get(index)[0] == 0) {
        batch.complete(index, watched(new Object()));
      } else {
        batch.fail(index, watched(new IOException("odd")));
      }
    }
  }

  private void assertAllCollected() {
    assertThat(watched).isNotEmpty();
    until(
        "all was collected",
        () -> {
          logs.clear();
          System.gc();
          return watched.stream().allMatch(reference -> reference.refersTo(null));
        });
  }

  @Test
  void aFutureThatOutlivesItsClosedEngineDoesNotKeepThatEngine() {
    List<CompletableFuture<?>> cached = useAndClose();

    assertAllCollected();
    assertThat(cached).allMatch(CompletableFuture::isDone);
  }

  private List<CompletableFuture<?>> useAndClose() {
    var calls = new AtomicInteger();
    BatchHandler<Integer, Integer> handler = batch -> batch.completeAll(calls.incrementAndGet());
    try (var engine = Sluice.builder(watched(handler)).build()) {
      return List.of(engine.submit(1), engine.submit(2).thenApply(String::valueOf), engine.flush());
    }
  }

  @Test
  void aDefaultEngineThatHasServedAnItemHasAllocatedUnder320Kilobytes() {
    var threads = (com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean();
    Sluice.Builder<Integer, String> builder = Sluice.builder(Script::answerAll);
    start("", builder).close();

    // All that the builder and the engine's threads allocate, so more than the engine retains.
    long before = threads.getCurrentThreadAllocatedBytes();
    var engine = start("", builder);
    long bytes = threads.getCurrentThreadAllocatedBytes() - before;
    assertAnswered(engine.submit(1), 1);
    for (Thread thread : engineThreads()) {
      bytes += threads.getThreadAllocatedBytes(thread.getId());
    }

    assertThat(bytes).isBetween(16_384L * 4, 320_000L);
  }

  @ParameterizedTest
  @CsvSource({
    "ring.size=64 batch.max-size=8, 1, 64",
    "ring.size=64 batch.max-size=8, 1000000, 64",
    "ring.size=64 batch.max-size=8 same-key=join, 1, 64",
    "ring.size=64 batch.max-size=8 same-key=overlap workers=1000, 1, 64",
    "ring.size=64 batch.max-size=64 workers=1000, 1000000, 64",
    "ring.size=8 batch.max-size=128, 1000000, 128"
  })
  void anEngineThatGetsNoAnswersHoldsASmallMultipleOfItsRing(String settings, int keys, int unit) {
    var engine = manual(settings, this.<Integer>script().held().key(item -> item % keys));
    int accepted = 0;
    for (int round = 0; round < 100; round++) {
      accepted += fill(engine, accepted, (item, result, error) -> {});
      settle();
    }

    assertThat(accepted).isBetween(unit, 3 * unit);
  }

  @Test
  void aStuckCallbackHoldsBackTheCallersToo() {
    Valve valve = valve();
    var engine = start("ring.size=64 batch.max-size=8", this.<Integer>script().answering());
    engine.submit(-1, (item, result, error) -> valve.passDeaf());
    valve.awaitArrivals(1);
    int accepted = 0;
    for (int round = 0; round < 50; round++) {
      accepted += fill(engine, accepted, (item, result, error) -> {});
      LockSupport.parkNanos(ms(1).toNanos());
    }

    assertThat(accepted).isLessThanOrEqualTo(3 * 64);
  }

  @OnThreads
  void aMillionCallersOfOneKeyPassThroughASmallRing(String threading) {
    var mostCallers = new AtomicInteger();
    var told = new AtomicInteger();
    var engine =
        start(
            threading + "ring.size=4096 batch.linger=1h",
            Sluice.<String, String>builder(
                batch -> {
                  mostCallers.accumulateAndGet(batch.callers(0), Math::max);
                  answerAll(batch);
                }));
    engine.submitAll(Collections.nCopies(1_000_000, "A"), (i, r, e) -> told.incrementAndGet());
    engine.close();

    assertThat(told).hasValue(1_000_000);
    assertThat(mostCallers).hasValueLessThanOrEqualTo(3 * 4096);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "threading=dedicated",
        "threading=shared",
        "workers=2 same-key=join",
        "workers=2 retry.attempts=2 retry.backoff=0ms timeout.item=1h timeout.handler=1h"
      })
  void nothingIsReachableAfterAResultOrAnError(String settings) {
    var engine = start(settings + " batch.linger=1h", keyed(Sluice.builder(this::answerWatched)));
    submitWatched(engine);
    result(engine.flush());

    assertAllCollected();
  }

  @Test
  void nothingIsReachableAfterAnAsynchronousBatchThatThrew() {
    var engine =
        start(
            "batch.linger=1h retry.isolate=true",
            keyed(
                Sluice.asyncBuilder(
                    batch -> watched(CompletableFuture.failedFuture(watched(new IOException()))))));
    submitWatched(engine);
    result(engine.flush());

    assertAllCollected();
  }

  @Test
  void aBatchThatRunsWhileTheTableGrowsKeepsNoOtherItem() {
    var engine =
        manual(
            "workers=2 ring.size=8 batch.max-size=4 batch.linger=1h",
            keyed(
                Sluice.asyncBuilder(
                    batch -> {
                      if (batch.get(0)[0] < 0) {
                        running = batch;
                        return new CompletableFuture<>();
                      }
                      answerWatched(batch);
                      return CompletableFuture.completedFuture(null);
                    })));
    engine.submit(new int[] {-1});
    engine.flush();
    settle();
    watched.clear();
    submitWatched(engine);
    settle();

    reconfigure(engine, "batch.max-size=100");
    range(2, 100).forEach(key -> submitAndSettle(engine, key));

    assertAllCollected();
    assertThat(running.get(0)).containsExactly(-1);
  }

  private void submitAndSettle(Sluice<int[], Object> engine, int key) {
    engine.submit(new int[] {key});
    settle();
  }

  @Test
  void nothingIsReachableAfterATimeOut() {
    var engine =
        manual("batch.linger=1h timeout.item=1s", keyed(Sluice.builder(this::answerWatched)));
    submitWatched(engine);
    advance(ms(1_000));

    assertAllCollected();
  }

  @OnThreads
  void nothingIsReachableAfterACancel(String threading) {
    var engine = start(threading + "batch.linger=1h", keyed(Sluice.builder(this::answerWatched)));
    cancelOnceTakenIn(engine);

    assertAllCollected();
  }

  private void cancelOnceTakenIn(Sluice<int[], Object> engine) {
    var first = watched(engine.submit(watched(new int[] {0})));
    var second = watched(engine.submit(watched(new int[] {0})));
    until("the items were taken in", () -> engine.stats().merged() == 1);
    first.cancel(true);
    second.cancel(true);
  }

  @Test
  void nothingIsReachableAfterAForcedClose() {
    var engine =
        manual("batch.max-size=1", keyed(Sluice.asyncBuilder(batch -> new CompletableFuture<>())));
    submitWatched(engine);
    settle();
    submitWatched(engine);
    engine.close(Duration.ZERO);

    assertAllCollected();
  }
}
