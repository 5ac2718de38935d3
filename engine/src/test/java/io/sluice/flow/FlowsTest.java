package io.sluice.flow;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sluice.BatchHandler;
import io.sluice.Flows;
import io.sluice.Sluice;
import io.sluice.SluiceConfig;
import io.sluice.SluiceConfig.Threading;
import io.sluice.SubmissionRejectedException;
import io.sluice.SubmissionRejectedException.Reason;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.logging.Logger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Streams through a real engine under manual threading. */
class FlowsTest {
  private static final long ALL = Long.MAX_VALUE;
  private static final SluiceConfig MANUAL =
      SluiceConfig.defaults().withThreading(Threading.MANUAL);

  private final Source source = new Source();
  private final RuntimeException failure = new IllegalStateException("broken");
  private final List<List<Integer>> batches = new ArrayList<>();
  private final Map<Integer, CompletableFuture<Integer>> calls = new HashMap<>();
  private Sluice<Integer, Integer> engine;

  @AfterEach
  void closeEngine() {
    engine.close(Duration.ZERO);
  }

  @Test
  void readsNothingBeforeTheFirstRequest() {
    startEchoing(MANUAL);

    Sink.of(Flows.map(source, engine), 0);

    assertThat(source.requested).hasValue(0);
  }

  @ParameterizedTest
  @CsvSource({
    "1024, 1, 16384, 2048",
    "500, 3, 16384, 3000",
    "1, 10, 16384, 256",
    "1024, 64, 4096, 8192",
    "1000, 2, 16, 2000"
  })
  void theWindowFollowsTheSettings(int batchSize, int workers, int ringSize, long window) {
    startEchoing(MANUAL.withMaxBatchSize(batchSize).withWorkers(workers).withRingSize(ringSize));

    Sink.of(Flows.map(source, engine), ALL);

    assertThat(source.requested).hasValue(window);
  }

  @Test
  void anEndlessSourceStopsAWindowAheadOfTheDemand() {
    startEchoing(MANUAL.withMaxBatchSize(100));
    Source endless = Source.range(Integer.MAX_VALUE);

    Sink sink = Sink.of(Flows.map(endless, engine), 1000);
    run();

    assertThat(sink.results).isEqualTo(upTo(1000));
    assertThat(endless.requested.get()).isBetween(1000L, 1256L);
  }

  @Test
  void aSubscriberThatAsksForOneAtATimeGetsFullBatches() {
    startEchoing(MANUAL.withMaxBatchSize(300).withLinger(Duration.ofHours(1)));

    Sink sink = Sink.of(Flows.map(Source.range(3000), engine), 0);
    for (int count = 1; count <= 3000; count++) {
      sink.subscription.request(1);
      run();
      assertThat(sink.results.size()).isEqualTo(count);
    }

    assertThat(batches).hasSize(10);
    assertThat(sink.end).isCompleted();
  }

  @Test
  void theWindowGrowsWithAReconfiguredEngine() {
    SluiceConfig config = MANUAL.withMaxBatchSize(100).withLinger(Duration.ofHours(1));
    startEchoing(config);
    Sink sink = Sink.of(Flows.map(Source.range(5000), engine), ALL);

    engine.reconfigure(config.withMaxBatchSize(1000));
    engine.flush();
    run();

    assertThat(sink.results).hasSizeGreaterThan(4000);
    assertThat(batches).anySatisfy(batch -> assertThat(batch).hasSize(1000));
  }

  @Test
  @SuppressWarnings("unchecked") // A proxy has no type arguments.
  void anEngineBehindAProxyWorksToo() {
    startEchoing(MANUAL);
    InvocationHandler forward = (self, method, arguments) -> method.invoke(engine, arguments);
    Object proxy =
        Proxy.newProxyInstance(getClass().getClassLoader(), new Class<?>[] {Sluice.class}, forward);

    Sink sink = Sink.of(Flows.map(Source.range(3), (Sluice<Integer, Integer>) proxy), ALL);
    run();

    assertThat(sink.results).containsExactly(0, 1, 2);
  }

  @Test
  void mergedItemsEachGetTheirResult() {
    startEchoing(MANUAL);
    Sink sink = Sink.of(Flows.map(source, engine), ALL);

    source.send(7, 8, 7);
    run();

    assertThat(batches).containsExactly(List.of(7, 8));
    assertThat(sink.results).containsExactly(7, 8, 7);
  }

  @Test
  void nullResultsAreLeftOutAndUseNoDemand() {
    start(Sluice.builder(BatchHandler.fromMap(items -> Map.of(600, 1))), MANUAL.withRingSize(512));

    Sink sink = Sink.of(Flows.map(Source.range(1000), engine), 1);
    run();

    assertThat(sink.results).containsExactly(1);
    assertThat(sink.end).isCompleted();
  }

  @Test
  void mapHoldsAFailureBackUntilItsTurn() {
    startCalling(3);
    Sink sink = Sink.of(Flows.map(source, engine), 1);
    source.send(0, 1, 2);
    run();

    calls.get(1).completeExceptionally(failure);
    finish(2);
    assertThat(sink.end).isNotDone();
    finish(0);

    assertThat(sink.results).containsExactly(0);
    assertThat(sink.error()).isSameAs(failure);
    assertThat(source.cancelled).isTrue();
  }

  @Test
  void mapUnorderedFailsAtOnceAndWithdrawsTheRest() {
    startCalling(3);
    Sink sink = Sink.of(Flows.mapUnordered(source, engine), ALL);
    source.send(0, 1, 2, 3, 4, 5, 6, 7);
    run();

    finish(2);
    calls.get(1).completeExceptionally(failure);
    run();
    finish(0);

    assertThat(sink.results).containsExactly(2);
    assertThat(sink.error()).isSameAs(failure);
    assertThat(source.cancelled).isTrue();
    assertThat(calls).doesNotContainKeys(5, 6, 7);
  }

  @Test
  void theSourcesErrorFollowsTheResultsBeforeIt() {
    startEchoing(MANUAL);
    Sink sink = Sink.of(Flows.mapUnordered(source, engine), 1);

    source.send(0, 1);
    source.subscriber.onError(failure);
    run();
    assertThat(sink.end).isNotDone();
    sink.subscription.request(1);

    assertThat(sink.results).containsExactly(0, 1);
    assertThat(sink.error()).isSameAs(failure);
    assertThat(source.cancelled).isFalse();
  }

  @Test
  void cancelWithdrawsThisStreamsItemsAndNobodyElses() {
    startEchoing(MANUAL);
    Sink sink = Sink.of(Flows.map(source, engine), ALL);
    source.send(1, 2);
    CompletableFuture<Integer> other = engine.submit(2);

    sink.subscription.cancel();
    source.send(3);
    run();

    assertThat(source.cancelled).isTrue();
    assertThat(batches).containsExactly(List.of(2));
    assertThat(other).isCompletedWithValue(2);
    assertThat(sink.results).isEmpty();
    assertThat(sink.end).isNotDone();
  }

  @Test
  void aClosedEngineEndsTheStreamAfterWhatItAccepted() {
    startEchoing(MANUAL);
    Sink sink = Sink.of(Flows.map(source, engine), 1);
    source.send(0, 1);

    engine.close();
    source.send(2);
    assertThat(source.cancelled).isTrue();
    sink.subscription.request(1);

    assertThat(sink.results).containsExactly(0, 1);
    assertThat(sink.error())
        .isInstanceOfSatisfying(
            SubmissionRejectedException.class,
            rejection -> assertThat(rejection.reason()).isEqualTo(Reason.CLOSED));
  }

  @Test
  void aSourceThatIgnoresDemandIsCutOff() {
    startEchoing(MANUAL.withMaxBatchSize(1));
    Sink sink = Sink.of(Flows.map(source, engine), ALL);

    source.send(IntStream.range(0, 300).toArray());
    run();

    assertThat(source.cancelled).isTrue();
    assertThat(sink.results).isEqualTo(upTo(256));
    assertThat(sink.error()).hasMessageContaining("more than was requested");
  }

  @Test
  void aSourceThatThrowsFailsTheStream() {
    startEchoing(MANUAL);
    var throwing =
        new Source() {
          @Override
          public void request(long more) {
            throw failure;
          }
        };

    assertThat(Sink.of(Flows.map(throwing, engine), 1).error()).isSameAs(failure);
  }

  @Test
  void aSourceThatThrowsWhenCancelledDoesNotKeepTheErrorFromTheSubscriber() {
    startEchoing(MANUAL);
    var throwing =
        new Source() {
          @Override
          public void cancel() {
            throw failure;
          }
        };
    var sink = Sink.of(Flows.map(throwing, engine), 1);

    assertThat(loggedBy(() -> sink.subscription.request(-1))).containsExactly(failure);
    assertThat(sink.error()).isInstanceOf(IllegalArgumentException.class);
  }

  private static List<Throwable> loggedBy(Runnable action) {
    var logged = new ArrayList<Throwable>();
    Logger logger = Logger.getLogger("io.sluice");
    logger.setFilter(entry -> !logged.add(entry.getThrown()));
    try {
      action.run();
    } finally {
      logger.setFilter(null);
    }
    return logged;
  }

  @Test
  void aSubscriberThatThrowsIsCancelledAndLogged() {
    startEchoing(MANUAL);
    new Sink() {
      @Override
      public void onNext(Integer result) {
        throw failure;
      }
    }.subscribeTo(Flows.map(source, engine), ALL);
    source.send(0, 1);

    List<Throwable> logged = loggedBy(this::run);

    assertThat(source.cancelled).isTrue();
    assertThat(logged).containsOnlyOnce(failure);
  }

  @Test
  void nullArgumentsAreRefusedByName() {
    startEchoing(MANUAL);

    assertThatThrownBy(() -> Flows.map(null, engine)).hasMessage("source");
    assertThatThrownBy(() -> Flows.mapUnordered(source, null)).hasMessage("sluice");
  }

  private void startEchoing(SluiceConfig config) {
    start(
        Sluice.builder(
            BatchHandler.fromList(
                items -> {
                  batches.add(items);
                  return items;
                })),
        config);
  }

  /** Starts an engine whose items each end when the test says so. */
  private void startCalling(int workers) {
    start(
        Sluice.asyncBuilder(
            batch -> {
              var call = new CompletableFuture<Integer>();
              calls.put(batch.get(0), call);
              return call.thenAccept(batch::completeAll);
            }),
        MANUAL.withMaxBatchSize(1).withWorkers(workers));
  }

  private void start(Sluice.Builder<Integer, Integer> builder, SluiceConfig config) {
    engine = builder.config(config).clock(() -> 0).build();
  }

  private void finish(int item) {
    calls.get(item).complete(item);
    run();
  }

  private void run() {
    while (engine.poll() > 0) {}
  }

  private static List<Integer> upTo(int count) {
    return IntStream.range(0, count).boxed().toList();
  }
}
