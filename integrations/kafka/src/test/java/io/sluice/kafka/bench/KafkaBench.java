package io.sluice.kafka.bench;

import io.sluice.SluiceConfig;
import io.sluice.kafka.fixture.Broker;
import java.time.Duration;
import java.util.List;

/** What scripts/kafka-bench runs: the source beside plain consumer loops, on a local broker. */
public final class KafkaBench {
  private static final int DEFAULT_POLL = 500;
  private static final int TUNED_POLL = 4000;
  private static final int LARGE = 50_000;

  private KafkaBench() {}

  public static void main(String[] args) throws Exception {
    int rounds = Integer.parseInt(args[0]);
    List<String> handlers = args.length > 1 ? List.of(args[1]) : List.of("no-op", "sqlite");
    System.out.printf(
        "Java %s, %d cores; medians of %d rounds%n",
        Runtime.version(), Runtime.getRuntime().availableProcessors(), rounds);
    try (var broker = new Broker()) {
      if (handlers.contains("no-op")) {
        new Race(broker, Topic.fill(broker, "no-op", 5_000_000), false, withNoOp()).run(rounds);
      }
      if (handlers.contains("sqlite")) {
        new Race(broker, Topic.fill(broker, "sqlite", 500_000), true, withDatabase()).run(rounds);
      }
    }
  }

  private static List<Contender> withNoOp() {
    SluiceConfig defaults = SluiceConfig.defaults();
    SluiceConfig tuned =
        defaults
            .withThreading(SluiceConfig.Threading.SHARED)
            .withProducers(SluiceConfig.Producers.SINGLE)
            .withLinger(Duration.ofMillis(5))
            .withMaxBatchSize(8192);
    return List.of(
        new PlainLoop(DEFAULT_POLL, false),
        new PlainLoop(LARGE, false),
        new ThroughSluice("source, defaults", false, DEFAULT_POLL, defaults),
        new ThroughSluice("source, tuned", false, TUNED_POLL, tuned));
  }

  private static List<Contender> withDatabase() {
    SluiceConfig defaults = SluiceConfig.defaults();
    SluiceConfig tuned = defaults.withRingSize(65_536).withMaxBatchSize(LARGE);
    return List.of(
        new PlainLoop(DEFAULT_POLL, false),
        new PlainLoop(LARGE, false),
        new PlainLoop(LARGE, true),
        new ThroughSluice("source, defaults", true, DEFAULT_POLL, defaults),
        new ThroughSluice("source, tuned", true, DEFAULT_POLL, tuned));
  }
}
