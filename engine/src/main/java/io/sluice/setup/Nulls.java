package io.sluice.setup;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Clears references in bulk. The JVM vectorizes a copy of them, and does not vectorize a fill. */
public final class Nulls {
  private static final int SHORTEST_COPY = 32;
  private static final Object[] SOURCE = new Object[512];

  private Nulls() {}

  public static void fill(@Nullable Object[] array, int from, int length) {
    if (length == 1) {
      // A compiled loop takes longer to get going than to clear one.
      array[from] = null;
      return;
    }
    if (length < SHORTEST_COPY) {
      Arrays.fill(array, from, from + length, null);
      return;
    }
    for (int done = 0; done < length; done += SOURCE.length) {
      System.arraycopy(SOURCE, 0, array, from + done, Math.min(length - done, SOURCE.length));
    }
  }
}
