package io.sluice.bench.results;

import static io.sluice.bench.results.Spread.median;

import io.sluice.bench.load.Measurement;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A contender at full speed: medians of the figures that {@link Measurement} explains. */
public record Throughput(
    Spread itemsPerSecond,
    long batches,
    double meanBatchSize,
    double mergedShare,
    double bytesPerItem,
    double cores,
    long retainedBytes,
    long futureBytes,
    @MayBeAbsent @Nullable Spread cpuNanosPerItem,
    double leftShare) {

  static Throughput of(List<Measurement> rounds) {
    return new Throughput(
        Spread.of(rounds, Measurement::itemsPerSecond),
        Math.round(median(rounds, round -> (double) round.batches())),
        median(rounds, Measurement::meanBatchSize),
        median(rounds, Measurement::mergedShare),
        median(rounds, Measurement::bytesPerItem),
        median(rounds, Measurement::cores),
        Math.round(median(rounds, round -> (double) round.retainedBytes())),
        rounds.get(0).futureBytes(),
        Spread.of(rounds, Measurement::cpuNanosPerItem),
        median(rounds, Measurement::leftShare));
  }
}
