package io.sluice.worker;

import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.setup.Context;
import io.sluice.wait.Clock;
import io.sluice.wait.Wait;
import io.sluice.wait.Waiter;
import org.junit.jupiter.api.Test;

class WorkerPoolTest {
  @Test
  void noBatchIsLeftForAWorkerThatIsDismissedInItsOwnStep() {
    Clock clock = new Clock(() -> 0);
    Context context = new Context("test", null, clock, clock, null, null, null);
    WorkerPool pool = new WorkerPool(context, worker -> {}, error -> {});
    Worker worker = pool.openInline(new Waiter(clock, Wait.BLOCKING));
    pool.prefer(worker);
    pool.takeIfIdle(worker);
    assertThat(pool.successorIsBusy()).isTrue();

    worker.retire();

    assertThat(pool.successorIsBusy()).isFalse();
  }
}
