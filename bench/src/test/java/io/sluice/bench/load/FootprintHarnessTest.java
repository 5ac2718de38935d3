package io.sluice.bench.load;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.function.Function;
import org.junit.jupiter.api.Test;

class FootprintHarnessTest {
  private static final Duration PATIENCE = Duration.ofMillis(50);

  private int open;

  private Contender open(Function<Object, Future<Object>> answer) {
    open++;
    return new Contender() {
      @Override
      public Future<Object> submit(Object item) {
        return answer.apply(item);
      }

      @Override
      public void close() {
        open--;
      }
    };
  }

  @Test
  void stopsAtAFullHeapAndClosesWhatItBuilt() throws InterruptedException {
    Footprint footprint =
        FootprintHarness.run(
            10,
            () -> {
              if (open == 4) {
                throw new OutOfMemoryError("planted");
              }
              return open(CompletableFuture::completedFuture);
            },
            PATIENCE);
    assertThat(footprint.wanted()).isEqualTo(10);
    assertThat(footprint.fitted()).isEqualTo(4);
    assertThat(open).isZero();
  }

  @Test
  void catchesAWrongResultAndALostCaller() {
    assertThatThrownBy(
            () ->
                FootprintHarness.run(
                    2, () -> open(item -> CompletableFuture.completedFuture("another")), PATIENCE))
        .hasMessageContaining("was given the result another");
    assertThatThrownBy(
            () -> FootprintHarness.run(2, () -> open(item -> new CompletableFuture<>()), PATIENCE))
        .hasMessageContaining("got no result");
  }
}
