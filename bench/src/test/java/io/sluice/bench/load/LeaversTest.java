package io.sluice.bench.load;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.Arrays;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LeaversTest {
  private static final String ITEM = "item";

  private final Ledger ledger = new Ledger();

  private static Future<?>[] pick(Leavers leavers, int count, Supplier<Future<?>> future) {
    Object[] items = new Object[count];
    Arrays.fill(items, ITEM);
    Future<?>[] futures = new Future<?>[count];
    Arrays.setAll(futures, index -> future.get());
    leavers.pickFrom(items, futures);
    return futures;
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void everyHundredthCallerLeavesAcrossChunks(boolean cancels) throws Exception {
    Leavers leavers = new Leavers(cancels, ledger);
    Future<?>[] first = pick(leavers, 150, CompletableFuture::new);
    Future<?>[] second = pick(leavers, 150, CompletableFuture::new);
    for (Future<?> leaver : Arrays.asList(first[99], second[49], second[149])) {
      assertThat(leaver.get(30, SECONDS)).isEqualTo(ITEM);
    }
    assertThat(ledger.leavers()).isEqualTo(3);
    assertThat(Arrays.stream(first).filter(Future::isDone)).hasSize(1);
  }

  @Test
  void aCallerThatWasAnsweredFirstIsStillChecked() {
    pick(new Leavers(true, ledger), 100, () -> CompletableFuture.completedFuture("another"));
    assertThat(ledger.leavers()).isZero();
    assertThatThrownBy(ledger::verify).hasMessageContaining("was given the result another");
  }

  @Test
  void anyOtherErrorStaysAnError() {
    Throwable error = new IllegalStateException();
    Future<?>[] futures =
        pick(new Leavers(false, ledger), 100, () -> CompletableFuture.failedFuture(error));
    assertThatThrownBy(futures[99]::get).hasCause(error);
    assertThat(ledger.leavers()).isZero();
  }
}
