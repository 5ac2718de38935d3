package io.sluice.bench.soak;

import io.sluice.SluiceConfig;
import io.sluice.SluiceConfig.Quota;
import io.sluice.SluiceConfig.RateUnit;
import java.time.Duration;
import java.util.SplittableRandom;
import java.util.stream.Stream;

/**
 * What a scenario's back end is like.
 *
 * @param tenants how many partitions have callers at one time; 0 without a partition function
 * @param churns whether the tenants keep giving way to new ones
 * @param sizes whether items have a size in bytes
 * @param pushesBack whether it asks for pauses, and finds some entries too large
 * @param largestBatch the most entries that it takes
 * @param sparesErrors whether {@code isolateOn} declines an {@link Error}
 */
record BackEnd(
    int tenants,
    boolean churns,
    boolean sizes,
    boolean pushesBack,
    int largestBatch,
    boolean sparesErrors) {
  static final BackEnd PLAIN = new BackEnd(0, false, false, false, Integer.MAX_VALUE, false);

  static BackEnd forVolume(SplittableRandom random) {
    return random.nextInt(3) != 0
        ? PLAIN
        : new BackEnd(
            64, random.nextBoolean(), random.nextBoolean(), false, Integer.MAX_VALUE, false);
  }

  static BackEnd rough(int ringSize, SplittableRandom random) {
    if (random.nextInt(4) == 0) {
      return PLAIN;
    }
    return new BackEnd(
        random.nextInt(3) == 0 ? 0 : random.nextInt(1, 9),
        false,
        random.nextBoolean(),
        random.nextBoolean(),
        random.nextInt(4) == 0 ? ringSize / 8 : Integer.MAX_VALUE,
        random.nextBoolean());
  }

  BackEnd withoutTenantsOrSizes() {
    return new BackEnd(0, false, false, pushesBack, largestBatch, sparesErrors);
  }

  /** Picks a rough scenario's quotas, and the highest bounds that its engine will have. */
  SluiceConfig bound(SluiceConfig base, SplittableRandom random) {
    SluiceConfig config = base;
    int ringSize = base.ringSize();
    if (sizes) {
      config = config.withMaxBufferBytes((2L * ringSize) << random.nextInt(4));
    }
    if (!equals(PLAIN) && random.nextInt(3) == 0) {
      config = config.withRateQuota(quota(ringSize, random), quota(ringSize, random));
    }
    if (tenants > 0 && random.nextInt(3) == 0) {
      config = config.withPartitionQuota(quota(ringSize, random));
    }
    if (tenants > 0 && random.nextInt(3) == 0) {
      config = config.withPartitionWorkers(random.nextInt(1, 3));
    }
    if (tenants > 0 && random.nextInt(3) == 0) {
      config = config.withPartitionMaxPending(Math.max(1, ringSize >> random.nextInt(2, 6)));
    }
    return config;
  }

  private static Quota quota(int ringSize, SplittableRandom random) {
    RateUnit unit = Scenario.pick(random, RateUnit.values());
    return new Quota(
        unit == RateUnit.BATCHES ? 8 : ringSize / 2,
        unit,
        Duration.ofNanos(random.nextInt(200_000, 2_000_000)));
  }

  /** Perhaps lowers the bounds on room, so that those of the scenario hold throughout. */
  static SluiceConfig tighten(SluiceConfig base, SplittableRandom random) {
    SluiceConfig config = base;
    if (base.maxBufferBytes().isPresent()) {
      config = config.withMaxBufferBytes(base.maxBufferBytes().getAsLong() >> random.nextInt(3));
    }
    if (base.partitionMaxPending().isPresent()) {
      config =
          config.withPartitionMaxPending(random.nextInt(base.partitionMaxPending().getAsInt()) + 1);
    }
    return config;
  }

  static boolean hasWeightQuota(SluiceConfig config) {
    return Stream.concat(config.rateQuota().stream(), config.partitionQuota().stream())
        .anyMatch(quota -> quota.unit() == RateUnit.WEIGHT);
  }

  /** Picks an item's tenant. The first is drawn most, so that it meets its share. */
  int tenant(long burst, SplittableRandom random) {
    if (tenants == 0) {
      return 0;
    }
    int number = random.nextBoolean() ? 0 : random.nextInt(tenants);
    return churns ? number + (int) burst : number;
  }
}
