package io.sluice.behaviour;

import static io.sluice.testing.Script.answer;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sluice.Batch;
import io.sluice.BatchHandler;
import io.sluice.Sluice;
import io.sluice.testing.Background;
import io.sluice.testing.EngineFixture;
import io.sluice.testing.OnThreads;
import io.sluice.testing.Outcomes;
import io.sluice.testing.Script;
import io.sluice.testing.Valve;
import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;

/** Promise 9: a batch that is used out of bounds throws and reaches nobody. */
class StaleBatchTest extends EngineFixture {
  private final Script<Integer> script = script();
  private final Outcomes<Integer> outcomes = new Outcomes<>();

  private static void assertUnusable(Batch<Integer, String> batch) {
    assertThatIllegalStateException().isThrownBy(() -> batch.complete(0, "stale"));
    assertThatIllegalStateException().isThrownBy(() -> batch.fail(0, new IOException("stale")));
    assertThatIllegalStateException().isThrownBy(() -> batch.completeAll("stale"));
    assertThatIllegalStateException().isThrownBy(() -> batch.get(0));
    assertThatIllegalStateException().isThrownBy(() -> batch.callers(0));
    assertThatIllegalStateException().isThrownBy(batch::items);
  }

  @OnThreads
  void aKeptBatchCannotAnswerALaterOneOnTheSameThread(String threading) {
    var engine =
        start(
            threading,
            script.answeringAfter(
                items ->
                    range(0, items.get(0)).forEach(n -> assertUnusable(script.call(n).batch()))));
    for (int item = 0; item < 10; item++) {
      assertAnswered(engine.submit(item), item);
    }
    assertUnusable(script.call(9).batch());
  }

  @Test
  void aBatchThatRanWhileTheTableGrewIsStaleLikeAnyOther() {
    var self = new AtomicReference<Sluice<Integer, String>>();
    var growing =
        script.answeringAfter(
            items -> {
              if (items.contains(0)) {
                reconfigure(self.get(), "batch.max-size=100");
              }
            });
    self.set(manual("ring.size=8 batch.max-size=4", growing));
    self.get().submit(0, outcomes);
    settle();
    for (int item = 1; item < 40; item++) {
      self.get().submit(item, outcomes);
      settle();
      assertUnusable(script.call(0).batch());
    }
    assertThat(outcomes.answered()).isEqualTo(range(0, 40));
  }

  @Test
  void aRunningBatchIsConfinedToItsThread() {
    Valve valve = valve();
    var future = start("", script.answeringAfter(items -> valve.pass())).submit(1);

    assertUnusable(script.call(0).batch());
    valve.open();
    assertAnswered(future, 1);
  }

  @Test
  void anAsynchronousBatchIsOpenToAnyThreadUntilItsStageCompletes() {
    var engine = start("batch.max-size=8 batch.linger=1h", script.held());
    engine.submitAll(range(0, 16), outcomes);
    var first = script.call(0);
    Background.runEach(8, n -> first.batch().complete(n, answer(n))).forEach(Background::result);
    first.stage().complete(null);
    var second = script.call(1);

    assertUnusable(first.batch());
    second.finish();
    outcomes.await(16);
    assertThat(outcomes.answered()).isEqualTo(range(0, 16));
  }

  @Test
  void aSecondAnswerThrowsAndTheFirstStands() {
    BatchHandler<Integer, String> twice =
        batch -> {
          batch.complete(0, answer(0));
          assertThatIllegalStateException().isThrownBy(() -> batch.complete(0, "second"));
          assertThatIllegalStateException().isThrownBy(() -> batch.fail(0, new IOException()));
          assertThatThrownBy(() -> batch.complete(2, "outside"))
              .isInstanceOf(IndexOutOfBoundsException.class);
          assertThatThrownBy(() -> batch.get(2)).isInstanceOf(IndexOutOfBoundsException.class);
          batch.completeAll(answer(1));
        };
    manual("", Sluice.builder(twice)).submitAll(range(0, 2), outcomes);
    manual(
            "",
            Sluice.<Integer, String>asyncBuilder(
                batch -> {
                  twice.handle(batch);
                  return CompletableFuture.completedFuture(null);
                }))
        .submitAll(range(0, 2), outcomes);
    settle();

    assertThat(outcomes.answered()).containsExactly(0, 1, 0, 1);
  }
}
