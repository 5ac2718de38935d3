package io.sluice.settings.source;

import io.sluice.settings.Text;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;

/** Settings in environment variables: {@code batch.max-size} is {@code PREFIX_BATCH_MAX_SIZE}. */
final class Environment {
  private Environment() {}

  /**
   * Assigns the variables that name a setting. Other software may use the same prefix (Kubernetes
   * sets {@code SLUICE_PORT} for a service of that name), so any other variable is a problem only
   * if it looks like a typo. An empty variable counts as unset.
   */
  static void read(String prefix, Map<String, String> variables, Draft draft) {
    String start = prefix.toUpperCase(Locale.ROOT) + (prefix.endsWith("_") ? "" : "_");
    new TreeMap<>(variables)
        .forEach(
            (variable, value) -> {
              if (variable.regionMatches(true, 0, start, 0, start.length())
                  && !Text.strip(value).isEmpty()) {
                read(variable, start, value, draft);
              }
            });
  }

  private static void read(String variable, String start, String value, Draft draft) {
    String name = variable.substring(start.length()).toUpperCase(Locale.ROOT);
    String origin = "environment variable " + variable;
    String key = draft.values().schema().nearest(name);
    String proper = key.toUpperCase(Locale.ROOT).replaceAll("[.-]", "_");
    if (name.equals(proper)) {
      draft.assign(origin, key, value);
    } else if (isTypo(name, proper)) {
      draft.report(
          origin,
          () -> "unknown key (set to " + Text.quote(value) + "); the nearest is " + start + proper);
    }
  }

  private static boolean isTypo(String name, String proper) {
    boolean hasLongerPrefix = name.endsWith("_" + proper);
    int tolerance = proper.length() < 10 ? 1 : 2;
    return !hasLongerPrefix && Text.distance(Text.fold(name), Text.fold(proper)) <= tolerance;
  }
}
