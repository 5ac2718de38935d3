package io.sluice.bench.handler;

import static java.util.stream.Collectors.joining;

import io.sluice.SluiceConfig;
import io.sluice.SluiceConfig.Quota;
import io.sluice.SluiceConfig.Rate;
import io.sluice.SluiceConfig.RateUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** The settings that limit how fast a back end is called. */
public final class RateLimits {
  private RateLimits() {}

  /** Returns those that are set, as {@code rate.limit=50/s}; or an empty string. */
  public static String of(SluiceConfig config) {
    Map<String, String> settings = config.toMap();
    return print(
        config,
        Stream.of("rate.limit", "rate.quota", "partition.quota")
            .filter(key -> !"off".equals(settings.get(key))));
  }

  /** Like {@link #of}, for what {@code next} lacks or loosens, unless its key is excused. */
  public static String lost(SluiceConfig config, SluiceConfig next, Predicate<String> excused) {
    List<String> keys = new ArrayList<>();
    Rate rate = config.rateLimit().orElse(null);
    boolean turnedOff = next.rateLimit().isEmpty() && excused.test("rate.limit");
    if (rate != null && !turnedOff) {
      if (next.rateLimit().filter(other -> perNano(other) <= perNano(rate)).isEmpty()) {
        keys.add("rate.limit");
      }
      if (!covers(next.rateUnit(), config.rateUnit())) {
        keys.add("rate.unit");
      }
      boolean anyBurst = config.rateBurst().isPresent() || next.rateBurst().isPresent();
      if (anyBurst && burst(next) > burst(config)) {
        keys.add("rate.burst");
      }
    }
    if (!keeps(next.rateQuota(), config.rateQuota())) {
      keys.add("rate.quota");
    }
    if (!keeps(next.partitionQuota(), config.partitionQuota())) {
      keys.add("partition.quota");
    }
    return print(config, keys.stream().filter(excused.negate()));
  }

  private static double perNano(Rate rate) {
    return (double) rate.permits() / (double) rate.period().toNanos();
  }

  private static long burst(SluiceConfig config) {
    long oneBatch =
        switch (config.rateUnit()) {
          case BATCHES -> 1;
          case ITEMS -> config.maxBatchSize();
          case WEIGHT -> config.maxBatchWeight().orElse(config.maxBatchSize());
        };
    return config.rateBurst().orElse(oneBatch);
  }

  /** A batch has at least one item, so a limit on items is one on batches too. */
  private static boolean covers(RateUnit unit, RateUnit wanted) {
    return unit == wanted || (unit == RateUnit.ITEMS && wanted == RateUnit.BATCHES);
  }

  private static boolean keeps(List<Quota> quotas, List<Quota> wanted) {
    return wanted.stream().allMatch(each -> quotas.stream().anyMatch(quota -> keeps(quota, each)));
  }

  private static boolean keeps(Quota quota, Quota wanted) {
    long windows = (wanted.window().toNanos() - 1) / quota.window().toNanos() + 1;
    return covers(quota.unit(), wanted.unit()) && quota.amount() <= wanted.amount() / windows;
  }

  private static String print(SluiceConfig config, Stream<String> keys) {
    Map<String, String> settings = config.toMap();
    return keys.map(key -> key + "=" + settings.get(key)).collect(joining(" and "));
  }
}
