package io.sluice.ingress;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;

/**
 * Makes a list safe to read between the claim of some slots and their publication. The batcher
 * cannot pass a claimed slot, so a lazy list that took its time there would hold up every caller.
 */
final class Lists {
  private static final List<Integer> SAMPLE = List.of(1, 2, 3);

  /** The JDK's lists whose {@code get} reads an array, and runs nobody else's code. */
  private static final Set<Class<?>> EAGER =
      Set.of(
          ArrayList.class,
          new ArrayList<>(SAMPLE).subList(0, 1).getClass(),
          Arrays.asList(1, 2).getClass(),
          SAMPLE.getClass(),
          SAMPLE.subList(0, 1).getClass(),
          List.of(1).getClass());

  private Lists() {}

  static boolean isEager(List<?> items) {
    return EAGER.contains(items.getClass());
  }

  static List<?> copy(List<?> items, int from, int count) {
    Object[] copy = new Object[count];
    for (int i = 0; i < count; i++) {
      copy[i] = items.get(from + i);
    }
    return Arrays.asList(copy);
  }
}
