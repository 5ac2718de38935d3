package io.sluice.behaviour;

import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.testing.Background;
import io.sluice.testing.EngineFixture;
import io.sluice.testing.Script;
import io.sluice.testing.Valve;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeoutException;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Promise 11: a caller has left once its future is done, however long its stages take. */
class SlowFallbackTest extends EngineFixture {
  private final Script<String> script = script();
  private final Valve fallback = valve();

  @ParameterizedTest
  @ValueSource(strings = {"cancel", "complete", "fail", "async", "obtrude", "obtrudeException"})
  void anEntryIsSkippedWhileItsCallersFallbackStillRuns(String way) {
    var engine = manual("batch.linger=1s", script.answering());
    var futures = submitEach(engine, List.of("A", "B"));
    settle();
    var unused = futures.get(0).whenComplete((result, error) -> fallback.passDeaf());
    var leaving = Background.run(() -> leave(futures.get(0), way));
    fallback.awaitArrivals(1);

    advance(ms(1_000));
    fallback.open();
    leaving.result();
    settle();

    assertThat(script.batches()).containsExactly(List.of("B"));
    assertThat(engine.stats().cancelled()).isOne();
  }

  @Test
  void soItIsIfTheFallbackIsAddedWhileASupplierRuns() {
    var engine = manual("batch.linger=1s", script.answering());
    var first = submitEach(engine, List.of("A", "B")).get(0);
    settle();
    Supplier<String> supplier =
        () -> {
          var unused = first.whenComplete((result, error) -> fallback.passDeaf());
          return "elsewhere";
        };
    var leaving = Background.run(() -> first.completeAsync(supplier, Runnable::run).join());
    fallback.awaitArrivals(1);

    advance(ms(1_000));
    fallback.open();
    leaving.result();
    settle();

    assertThat(script.batches()).containsExactly(List.of("B"));
  }

  private static void leave(CompletableFuture<String> future, String way) {
    switch (way) {
      case "cancel" -> future.cancel(false);
      case "complete" -> future.complete("a default");
      case "fail" -> future.completeExceptionally(new TimeoutException());
      case "async" -> future.completeAsync(() -> "elsewhere", Runnable::run).join();
      case "obtrude" -> future.obtrudeValue("forced");
      default -> future.obtrudeException(new TimeoutException());
    }
  }
}
