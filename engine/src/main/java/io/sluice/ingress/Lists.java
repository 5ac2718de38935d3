package io.sluice.ingress;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Set;

/** Makes a list safe to read between the claim of some slots and their publication. */
public final class Lists {
  private static final List<Integer> SAMPLE = Arrays.asList(1, 2, 3);

  /** The JDK's lists whose {@code get} reads an array or a field, and runs nobody else's code. */
  private static final Set<Class<?>> EAGER =
      Set.copyOf(
          List.of(
              ArrayList.class,
              new ArrayList<>(SAMPLE).subList(0, 1).getClass(),
              SAMPLE.getClass(),
              List.of(1).getClass(),
              List.copyOf(SAMPLE).getClass(),
              List.copyOf(SAMPLE).subList(0, 1).getClass(),
              Collections.nCopies(2, 1).getClass(),
              Collections.singletonList(1).getClass()));

  private Lists() {}

  /**
   * The list itself or a copy. The batcher cannot pass a claimed slot, so a lazy list that took its
   * time there would hold up every other caller.
   *
   * @throws NullPointerException if an item is null
   */
  public static List<?> eager(List<?> items) {
    List<?> eager = EAGER.contains(items.getClass()) ? items : Arrays.asList(items.toArray());
    for (int index = 0, count = eager.size(); index < count; index++) {
      if (eager.get(index) == null) {
        throw new NullPointerException("item " + index + " is null; none was submitted");
      }
    }
    return eager;
  }
}
