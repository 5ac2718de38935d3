package io.sluice.settings.schema;

import java.util.function.Predicate;

/** A way in which two settings can contradict each other, and how to resolve it. */
public record Clash(Setting<?> first, Setting<?> second, Predicate<Values> test, String advice) {
  public boolean isIn(Values values) {
    return test.test(values);
  }

  public String describe(Values values) {
    return values.describe(first) + " clashes with " + values.describe(second) + "; " + advice;
  }
}
