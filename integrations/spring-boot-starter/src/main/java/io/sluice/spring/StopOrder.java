package io.sluice.spring;

import io.sluice.Sluice;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Collection;
import java.util.Deque;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.context.Lifecycle;
import org.springframework.context.support.DefaultLifecycleProcessor;

/**
 * Boot's lifecycle processor, except that when the context stops or closes, the beans that engines
 * may use (<em>stores</em>) stop after the engines, and the other beans that use engines stop
 * before them.
 *
 * <p>No phase for the engines could do that: a {@code SmartLifecycle} by default stops before the
 * web server. Nor could a dependency between beans, since Spring does not wait for a dependent that
 * stops asynchronously, as the web server does.
 */
final class StopOrder extends DefaultLifecycleProcessor {
  private final ConfigurableListableBeanFactory beans;

  /** Empty except during a stop, so that beans start in their own phases. */
  private volatile IdentityHashMap<Lifecycle, Integer> movedPhases = new IdentityHashMap<>();

  StopOrder(ConfigurableListableBeanFactory beans) {
    this.beans = beans;
  }

  @Override
  public void stop() {
    inOrder(super::stop);
  }

  @Override
  public void onClose() {
    inOrder(super::onClose);
  }

  private void inOrder(Runnable stop) {
    // A handler can reach whatever was given to the bean that made its engine.
    Set<String> makers = new HashSet<>(namesOf(Sluice.class));
    for (String factory : namesOf(SluiceFactory.class)) {
      makers.addAll(Arrays.asList(beans.getDependentBeans(factory)));
    }
    Set<String> stores = reachable(makers, beans::getDependenciesForBean);
    Set<String> users = reachable(makers, beans::getDependentBeans);
    users.removeAll(stores);
    IdentityHashMap<Lifecycle, Integer> moved = new IdentityHashMap<>();
    move(stores, -1, moved);
    move(users, 1, moved);
    movedPhases = moved;
    try {
      stop.run();
    } finally {
      movedPhases = new IdentityHashMap<>();
    }
  }

  @Override
  protected int getPhase(Lifecycle bean) {
    return movedPhases.getOrDefault(bean, super.getPhase(bean));
  }

  /**
   * Moves the beans that are on the wrong side of the engines' phase to just beside it, keeping
   * their order.
   *
   * @param side 1 for a higher phase, which stops earlier, or -1
   */
  private void move(Set<String> names, int side, IdentityHashMap<Lifecycle, Integer> moved) {
    List<Lifecycle> misplaced =
        getLifecycleBeans().entrySet().stream()
            .filter(entry -> names.contains(entry.getKey()))
            .map(Map.Entry::getValue)
            .filter(bean -> Integer.compare(super.getPhase(bean), EngineLifecycle.PHASE) != side)
            .toList();
    TreeSet<Integer> phases = new TreeSet<>();
    misplaced.forEach(bean -> phases.add(super.getPhase(bean)));
    int lowest = side > 0 ? EngineLifecycle.PHASE + 1 : EngineLifecycle.PHASE - phases.size();
    for (Lifecycle bean : misplaced) {
      moved.put(bean, lowest + phases.headSet(super.getPhase(bean)).size());
    }
  }

  private List<String> namesOf(Class<?> type) {
    return Arrays.asList(beans.getBeanNamesForType(type, true, false));
  }

  private static Set<String> reachable(Collection<String> from, Function<String, String[]> edges) {
    Set<String> seen = new HashSet<>(from);
    for (Deque<String> open = new ArrayDeque<>(from); !open.isEmpty(); ) {
      Arrays.stream(edges.apply(open.remove())).filter(seen::add).forEach(open::add);
    }
    return seen;
  }
}
