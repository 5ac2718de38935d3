package io.sluice.behaviour;

import static io.sluice.testing.Await.until;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sluice.ConfigException;
import io.sluice.RateLimiter;
import io.sluice.testing.EngineFixture;
import io.sluice.testing.Script;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What the builder refuses. */
class BuilderTest extends EngineFixture {
  private final Script<Integer> script = script();

  @Test
  void aSecondDedupePolicyIsRefusedWithBothNames() {
    assertThatIllegalStateException()
        .isThrownBy(() -> script.answering().keepLast().keepAll())
        .withMessageContainingAll("keepLast", "keepAll");
  }

  @Test
  void settingsThatClashWithTheCodeAreAllNamedAndNoThreadStarts() {
    var builder =
        script.answering().key(item -> item).keepAll().rateLimiter(RateLimiter.of(1, ms(1), 1));
    String settings = "batch.max-weight=9 rate.unit=weight rate.limit=5/s same-key=join";

    assertThatThrownBy(() -> start(settings, builder))
        .isInstanceOf(ConfigException.class)
        .hasMessageContainingAll("batch.max-weight", "rate.unit", "rate.limit", "same-key");
    assertThat(engineThreads()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 2})
  void ifAThreadCannotBeMadeTheOthersEnd(int available) {
    var error = new OutOfMemoryError("no more threads");
    var made = new AtomicInteger();
    ThreadFactory factory =
        task -> {
          if (made.getAndIncrement() == available) {
            throw error;
          }
          return new Thread(task, name + "-" + made);
        };

    assertThatThrownBy(
            () ->
                start("workers=2 wait.workers=backoff", script.answering().threadFactory(factory)))
        .isSameAs(error);
    until("the threads that had started ended", () -> engineThreads().isEmpty());
  }

  @Test
  void oneBuilderMakesIndependentEngines() {
    var builder = script.answering();
    var first = start("", builder);
    var second = start("", builder);
    first.close();

    assertAnswered(second.submit(1), 1);
  }
}
