package io.sluice.bench.compare;

import static io.sluice.bench.results.Row.Role.PEER;
import static io.sluice.bench.results.Row.Role.REFERENCE;
import static io.sluice.bench.results.Row.Role.SLUICE;
import static io.sluice.bench.results.Samples.row;
import static io.sluice.bench.results.Samples.saturated;
import static io.sluice.bench.results.Samples.timed;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import io.sluice.bench.load.Footprint;
import io.sluice.bench.results.Ratio;
import io.sluice.bench.results.Row;
import io.sluice.bench.results.Section;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class RatiosTest {
  private static Section section(String name, Row... rows) {
    return new Section(name, "", Map.of(), List.of(rows));
  }

  @Test
  void setsMediansAgainstTheBestPeerAndNeverAReference() {
    Section callbacks =
        section(
            "callbacks",
            row("sluice-shared", SLUICE, 500, 190, 10),
            row("sluice", SLUICE, 75),
            row("jctools", PEER, 100),
            row("rxjava", PEER, 50),
            row("disruptor", REFERENCE, 1000));
    assertThat(Ratios.of(List.of(callbacks)))
        .extracting(Ratio::subject, Ratio::against, Ratio::itemsPerSecond)
        .containsExactly(
            tuple("callbacks/sluice-shared", "jctools", 1.9),
            tuple("callbacks/sluice", "jctools", 0.75),
            tuple("callbacks/sluice", "rxjava", 1.5));
  }

  @Test
  void setsTheGuardedAgainstTheDefaultsAndEachAgainstItsBaseline() {
    Section callers =
        section(
            "callers-64",
            row("sluice", SLUICE, 400),
            row("sluice-baseline", REFERENCE, 50),
            row("sluice-guarded", SLUICE, 200),
            row("sluice-guarded-baseline", REFERENCE, 40),
            row("loop", PEER, 100));
    assertThat(Ratios.of(List.of(callers)))
        .extracting(Ratio::subject, Ratio::against, Ratio::itemsPerSecond, Ratio::cpuPerItem)
        .containsExactly(
            tuple("callers-64/sluice", "loop", 4.0, 0.25),
            tuple("callers-64/sluice", "sluice-baseline", 8.0, 0.125),
            tuple("callers-64/sluice-guarded", "sluice", 0.5, 2.0),
            tuple("callers-64/sluice-guarded", "sluice-guarded-baseline", 5.0, 0.2));
  }

  @Test
  void aTimedCaseHasLatenciesAndNoThroughput() {
    Row ours = Row.of("sluice", SLUICE, "", List.of(), List.of(timed(1000, 1100, 2000)));
    Row theirs = Row.of("loop", PEER, "", List.of(), List.of(timed(1000, 1000, 1000)));
    assertThat(Ratios.of(List.of(section("paced-1k", ours, theirs))))
        .containsExactly(new Ratio("paced-1k/sluice", "loop", null, 1.0, 1.1, 2.0, null));
  }

  @Test
  void aFootprintHasOnlyMemory() {
    Row ours = Row.of("sluice", SLUICE, new Footprint(8, 8, 1000, 30, 8));
    Row theirs = Row.of("loop", PEER, new Footprint(8, 8, 1000, 10, 8));
    assertThat(Ratios.of(List.of(section("footprint", ours, theirs))))
        .containsExactly(new Ratio("footprint/sluice", "loop", null, null, null, null, 3.0));
  }

  @Test
  void aVariedLoadIsSetAgainstTheLoadThatItVaries() {
    Row large =
        Row.of("sluice-shared", SLUICE, "", List.of(saturated(50, 0, 15_000, 0)), List.of());
    List<Section> sections =
        List.of(
            section("callbacks", row("sluice-shared", SLUICE, 100)),
            section("ring-x10", large),
            section("full-table", row("sluice", SLUICE, 100)),
            section("cancel", row("sluice", SLUICE, 60)));
    assertThat(Ratios.of(sections))
        .extracting(Ratio::subject, Ratio::against, Ratio::itemsPerSecond, Ratio::memory)
        .containsExactly(
            tuple("ring-x10/sluice-shared", "callbacks/sluice-shared", 0.5, 15.0),
            tuple("cancel/sluice", "full-table/sluice", 0.6, 1.0));
  }
}
