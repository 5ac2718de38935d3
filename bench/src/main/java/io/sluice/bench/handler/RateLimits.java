package io.sluice.bench.handler;

import static java.util.stream.Collectors.joining;

import io.sluice.SluiceConfig;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** The settings that limit how fast a back end is called. */
public final class RateLimits {
  private RateLimits() {}

  /** Returns those that are set, as {@code rate.limit=50/s}; or an empty string. */
  public static String of(SluiceConfig config) {
    return print(config, key -> true);
  }

  /** Like {@link #of}, for those that {@code next} lacks, and whose key is not excused. */
  public static String lost(SluiceConfig config, SluiceConfig next, Predicate<String> excused) {
    Map<String, String> after = next.toMap();
    return print(config, key -> "off".equals(after.get(key)) && !excused.test(key));
  }

  private static String print(SluiceConfig config, Predicate<String> wanted) {
    Map<String, String> settings = config.toMap();
    return Stream.of("rate.limit", "rate.quota", "partition.quota")
        .filter(wanted)
        .map(key -> key + "=" + settings.get(key))
        .filter(setting -> !setting.endsWith("=off"))
        .collect(joining(" and "));
  }
}
