package io.sluice.springtests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sluice.AbandonedException;
import io.sluice.BatchHandler;
import io.sluice.Sluice;
import io.sluice.spring.SluiceFactory;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Semaphore;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.context.SmartLifecycle;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;

@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class StopTest {
  private static final String LINGERING = "sluice.defaults.batch.linger: 1h\n";
  private static final String HURRIED = "spring.lifecycle.timeout-per-shutdown-phase: 400ms\n";

  private final List<String> events = new CopyOnWriteArrayList<>();
  private final Semaphore release = new Semaphore(0);
  private final BatchHandler<String, String> stuck = batch -> release.acquireUninterruptibly();
  private final BatchHandler<String, String> recording =
      batch -> {
        events.add("handled " + batch.get(0));
        batch.completeAll("done");
      };
  private AnnotationConfigApplicationContext context = Contexts.of(LINGERING);

  @AfterEach
  void close() {
    release.release(100);
    context.close();
  }

  @ParameterizedTest
  @ValueSource(ints = {Integer.MAX_VALUE, Integer.MAX_VALUE / 2, Integer.MAX_VALUE / 2 - 1024, 0})
  void aStoreOfAnyPhaseStopsAfterTheEngineAndACallerOfAnyPhaseBefore(int phase) {
    register("store", new Part("store", phase));
    register("repository", new Object(), "store");
    registerEngine("users", recording, "repository");
    register("service", new Object(), "users");
    register("caller", new Part("caller", phase), "service");
    register("server", new Part("server", Integer.MAX_VALUE - 2048));
    context.refresh();
    engine("users").submit("item");

    context.close();

    assertThat(events.subList(0, 2)).containsExactlyInAnyOrder("caller stops", "server stops");
    assertThat(events.subList(2, 4)).containsExactly("handled item", "store stops");
  }

  @Test
  void storesKeepTheirOrder() {
    register("pool", new Part("pool", Integer.MAX_VALUE - 1));
    register("writer", new Part("writer", Integer.MAX_VALUE));
    register("disk", new Part("disk", 5));
    registerEngine("users", recording, "disk", "pool", "writer");
    context.refresh();
    engine("users").submit("item");

    context.close();

    assertThat(events).containsExactly("handled item", "writer stops", "pool stops", "disk stops");
  }

  @Test
  void theStoresOfAServiceThatMakesItsOwnEngineStopAfterIt() {
    register("store", new Part("store", Integer.MAX_VALUE));
    register("service", new Object(), "store", "sluiceFactory");
    context.refresh();
    sluices().create("users", recording).submit("item");

    context.close();

    assertThat(events).containsExactly("handled item", "store stops");
  }

  @Test
  void aHandlerMayWaitForAnotherEngineThatLingers() {
    context.refresh();
    Sluice<String, String> inner = sluices().create("inner", recording);
    Sluice<String, String> outer =
        sluices().create("outer", batch -> batch.completeAll(inner.submit("nested").join()));
    var outcome = outer.submit("item");

    context.close();

    assertThat(outcome).isCompletedWithValue("done");
  }

  @Test
  void anEngineWithoutThreadsIsDrainedToo() {
    context = Contexts.of(LINGERING + "sluice.defaults.threading: manual");
    context.refresh();
    var outcome = sluices().create("users", recording).submit("item");

    context.close();

    assertThat(outcome).isCompletedWithValue("done");
  }

  @Test
  void stuckHandlersAreAbandoned() {
    context = Contexts.of(HURRIED);
    registerEngine("first", stuck);
    context.registerBean("plain", Sluice.class, () -> Sluice.builder(stuck).build());
    context.refresh();
    var outcomes =
        List.of(
            engine("first").submit("item"),
            engine("plain").submit("item"),
            sluices().create("no-bean", stuck).submit("item"));

    context.close();

    assertThat(outcomes).allSatisfy(StopTest::assertAbandoned);
  }

  @Test
  void aFailedStartClosesEveryEngineAndEnds() {
    context = Contexts.of(HURRIED);
    List<CompletableFuture<String>> outcomes = new CopyOnWriteArrayList<>();
    registerEngine("bean", stuck);
    context.registerBean(
        "broken",
        Object.class,
        () -> {
          outcomes.add(engine("bean").submit("item"));
          outcomes.add(sluices().create("no-bean", stuck).submit("item"));
          throw new IllegalStateException("broken");
        });

    assertThatThrownBy(context::refresh).hasRootCauseMessage("broken");
    assertThat(outcomes).hasSize(2).allSatisfy(StopTest::assertAbandoned);
  }

  @Test
  void aContextThatOnlyStopsFlushesAndCanStartAgain() {
    context.refresh();
    Sluice<String, String> engine = sluices().create("users", recording);
    var before = engine.submit("before");

    context.stop();
    assertThat(before).isCompletedWithValue("done");
    context.start();
    var after = engine.submit("after");
    context.close();

    assertThat(after).isCompletedWithValue("done");
  }

  @Test
  void aContextThatOnlyStopsFlushesBeforeItsStoresStop() {
    register("store", new Part("store", Integer.MAX_VALUE));
    registerEngine("users", recording, "store");
    register("caller", new Part("caller", 0), "users");
    context.refresh();
    engine("users").submit("item");

    context.stop();

    assertThat(events).containsExactly("caller stops", "handled item", "store stops");
  }

  @Test
  void aPlainBeanWithoutADestroyMethodStaysOpen() {
    try (Sluice<String, String> shared = Sluice.builder(recording).build()) {
      context.registerBean(Sluice.class, () -> shared, bean -> bean.setDestroyMethodName(""));
      context.refresh();
      context.close();

      assertThat(shared.submit("item").join()).isEqualTo("done");
    }
  }

  @Test
  void noEngineIsMadeAfterTheClose() {
    context.refresh();
    SluiceFactory sluices = sluices();
    context.close();

    assertThatIllegalStateException()
        .isThrownBy(() -> sluices.create("users", recording))
        .withMessageContaining("closing");
  }

  private static void assertAbandoned(CompletableFuture<String> outcome) {
    assertThatThrownBy(outcome::join).hasCauseInstanceOf(AbandonedException.class);
  }

  private SluiceFactory sluices() {
    return context.getBean(SluiceFactory.class);
  }

  @SuppressWarnings("unchecked")
  private Sluice<String, String> engine(String name) {
    return context.getBean(name, Sluice.class);
  }

  private void registerEngine(String name, BatchHandler<String, String> handler, String... uses) {
    context.registerBean(
        name, Sluice.class, () -> sluices().create(name, handler), bean -> bean.setDependsOn(uses));
  }

  @SuppressWarnings("unchecked")
  private <T> void register(String name, T bean, String... uses) {
    context.registerBean(
        name, (Class<T>) bean.getClass(), () -> bean, definition -> definition.setDependsOn(uses));
  }

  private final class Part implements SmartLifecycle {
    private final String name;
    private final int phase;
    private volatile boolean running;

    Part(String name, int phase) {
      this.name = name;
      this.phase = phase;
    }

    @Override
    public void start() {
      running = true;
    }

    @Override
    public void stop() {
      events.add(name + " stops");
      running = false;
    }

    @Override
    public boolean isRunning() {
      return running;
    }

    @Override
    public int getPhase() {
      return phase;
    }
  }
}
