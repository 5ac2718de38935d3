package io.sluice.settings.source;

import io.sluice.settings.BadInputException;
import io.sluice.settings.Text;
import io.sluice.settings.schema.Clash;
import io.sluice.settings.schema.Setting;
import io.sluice.settings.schema.Values;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;

/** Values being read from one source. It collects problems, so that one error can list them all. */
final class Draft {
  /** Problems beyond this many are only counted: the input is probably not a settings file. */
  private static final int MAX_PROBLEMS = 60;

  private record Assignment(String origin, String key, String value) {}

  private final Map<String, Assignment> assigned = new HashMap<>();
  private final Set<String> refusedKeys = new HashSet<>();
  private final List<String> problems = new ArrayList<>();
  private int omittedCount;
  private Values values;

  Draft(Values start) {
    values = start;
  }

  /**
   * Sets a value, or records the problem with it. {@code origin} starts the message of a problem:
   * {@code app.properties:12}, say, or empty for a value from code.
   */
  void assign(String origin, String key, String value) {
    Assignment given = new Assignment(origin, Text.strip(key), Text.strip(value));
    values
        .schema()
        .find(given.key())
        .ifPresentOrElse(setting -> assign(setting, given), () -> reportUnknown(given));
  }

  private <T> void assign(Setting<T> setting, Assignment given) {
    Assignment earlier = assigned.putIfAbsent(setting.key(), given);
    if (earlier != null) {
      refusedKeys.add(setting.key());
      report(given.origin(), () -> repeated(given, earlier));
    }
    try {
      values = values.with(setting, setting.read(given.value()));
    } catch (BadInputException e) {
      refusedKeys.add(setting.key());
      report(given.origin(), () -> setting.refusal(given.value(), e));
    }
  }

  private static String repeated(Assignment given, Assignment earlier) {
    return "%s = %s repeats a key already set to %s%s; allowed: each key once"
        .formatted(
            given.key(),
            Text.quote(given.value()),
            Text.quote(earlier.value()),
            earlier.origin().isEmpty() ? "" : " at " + earlier.origin());
  }

  private void reportUnknown(Assignment given) {
    report(
        given.origin(),
        () ->
            "unknown key %s (set to %s); the nearest is %s"
                .formatted(
                    Text.quote(given.key()),
                    Text.quote(given.value()),
                    values.schema().nearest(given.key())));
  }

  /** Records the clash if the values have it, unless either setting was given a refused value. */
  void check(Clash clash) {
    String first = clash.first().key();
    String second = clash.second().key();
    if (!refusedKeys.contains(first) && !refusedKeys.contains(second) && clash.isIn(values)) {
      Assignment blamed = assigned.get(assigned.containsKey(first) ? first : second);
      report(blamed == null ? "" : blamed.origin(), () -> clash.describe(values));
    }
  }

  void report(String origin, Supplier<String> problem) {
    if (problems.size() == MAX_PROBLEMS) {
      omittedCount++;
    } else {
      problems.add(origin.isEmpty() ? problem.get() : origin + ": " + problem.get());
    }
  }

  Set<String> assignedKeys() {
    return Set.copyOf(assigned.keySet());
  }

  Values values() {
    return values;
  }

  /** One sentence for each problem, in the order found. */
  List<String> problems() {
    List<String> all = new ArrayList<>(problems);
    if (omittedCount > 0) {
      all.add("and " + omittedCount + " more");
    }
    return all;
  }
}
