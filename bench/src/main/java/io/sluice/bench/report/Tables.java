package io.sluice.bench.report;

import static io.sluice.bench.results.Units.count;
import static io.sluice.bench.results.Units.kilobytes;
import static io.sluice.bench.results.Units.nanos;
import static io.sluice.bench.results.Units.number;
import static io.sluice.bench.results.Units.percent;
import static io.sluice.bench.results.Units.rate;
import static io.sluice.bench.results.Units.ratio;

import io.sluice.bench.load.Footprint;
import io.sluice.bench.results.Latency;
import io.sluice.bench.results.Ratio;
import io.sluice.bench.results.Results;
import io.sluice.bench.results.Row;
import io.sluice.bench.results.Section;
import io.sluice.bench.results.Spread;
import io.sluice.bench.results.Throughput;
import io.sluice.bench.results.Verdict;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.DoubleFunction;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Chooses what the tables show. A column with nothing in it is left out. */
final class Tables {
  private record Column<T>(String title, Function<T, String> cell) {}

  private Tables() {}

  static List<Table> of(Section section) {
    List<Table> tables = new ArrayList<>();
    List<Column<Row>> labels = List.of(new Column<>("", Row::label));
    table(section.rows(), labels, throughputColumns(section)).ifPresent(tables::add);
    table(section.rows(), labels, latencyColumns()).ifPresent(tables::add);
    table(section.rows(), labels, footprintColumns()).ifPresent(tables::add);
    return tables;
  }

  static Table of(List<Verdict> verdicts) {
    return new Table(
        List.of("", "case", "target", "measured"),
        verdicts.stream()
            .map(v -> List.of(v.met() ? "met" : "MISSED", v.subject(), v.target(), v.measured()))
            .toList(),
        4);
  }

  static Optional<Table> ratios(Results results) {
    return table(
        Objects.requireNonNullElse(results.ratios(), List.<Ratio>of()),
        List.of(
            new Column<Ratio>("", Ratio::subject), new Column<Ratio>("against", Ratio::against)),
        List.of(
            new Column<Ratio>("items/s", r -> times(r.itemsPerSecond())),
            new Column<Ratio>("CPU/item", r -> times(r.cpuPerItem())),
            new Column<Ratio>("p50", r -> times(r.p50())),
            new Column<Ratio>("p99", r -> times(r.p99())),
            new Column<Ratio>("memory", r -> times(r.memory()))));
  }

  private static String times(@Nullable Double value) {
    return value == null ? "" : ratio(value);
  }

  private static List<Column<Row>> throughputColumns(Section section) {
    double best = section.fastestPeer(peer -> true).map(Row::itemsPerSecond).orElse(0.0);
    return List.of(
        saturated("items/s", t -> rate(t.itemsPerSecond().median())),
        saturated("range", t -> range(t.itemsPerSecond(), value -> rate(value))),
        saturated("vs best peer", t -> best > 0 ? ratio(t.itemsPerSecond().median() / best) : ""),
        saturated("batch", t -> t.batches() == 0 ? "" : number(t.meanBatchSize())),
        saturated("merged", t -> t.batches() == 0 ? "" : percent(t.mergedShare())),
        saturated("B/item", t -> number(t.bytesPerItem())),
        saturated("cores", t -> number(t.cores())),
        saturated("CPU/item", t -> cpu(t.cpuNanosPerItem())),
        saturated("gave up", t -> t.leftShare() == 0 ? "" : number(100 * t.leftShare()) + "%"));
  }

  private static List<Column<Row>> latencyColumns() {
    return List.of(
        timed("p50", l -> nanos(l.p50Nanos().median())),
        timed("range", l -> range(l.p50Nanos(), value -> nanos(value))),
        timed("p90", l -> nanos(l.p90Nanos().median())),
        timed("p99", l -> nanos(l.p99Nanos().median())),
        timed("p99.9", l -> nanos(l.p999Nanos().median())),
        timed("p99.99", l -> nanos(l.p9999Nanos().median())),
        timed("B/item", l -> l.itemsPerSecond() == 0 ? "" : number(l.bytesPerItem())),
        timed("engine CPU", l -> l.itemsPerSecond() == 0 ? "" : percent(l.engineCores().median())),
        timed("CPU/item", l -> cpu(l.cpuNanosPerItem())));
  }

  private static List<Column<Row>> footprintColumns() {
    return List.of(
        held("heap each", f -> kilobytes((double) f.bytesEach())),
        held("fit", f -> count(f.fitted()) + " of " + count(f.wanted())),
        held("in a heap of", f -> count(f.heapBytes() >> 20) + " MiB"),
        held("threads", f -> count(f.threads())),
        held(
            "threads each", f -> f.fitted() == 0 ? "" : number((double) f.threads() / f.fitted())));
  }

  private static String cpu(@Nullable Spread nanosPerItem) {
    return nanosPerItem == null || nanosPerItem.median() == 0 ? "" : nanos(nanosPerItem.median());
  }

  private static Column<Row> held(String title, Function<Footprint, String> cell) {
    return new Column<>(title, row -> Optional.ofNullable(row.footprint()).map(cell).orElse(""));
  }

  private static Column<Row> saturated(String title, Function<Throughput, String> cell) {
    return new Column<>(title, row -> Optional.ofNullable(row.throughput()).map(cell).orElse(""));
  }

  private static Column<Row> timed(String title, Function<Latency, String> cell) {
    return new Column<>(
        title,
        row ->
            Optional.ofNullable(row.latency()).filter(l -> l.samples() > 0).map(cell).orElse(""));
  }

  private static String range(Spread spread, DoubleFunction<String> unit) {
    return spread.rounds().size() < 2
        ? ""
        : unit.apply(spread.min()) + " - " + unit.apply(spread.max());
  }

  private static <T> Optional<Table> table(
      List<T> rows, List<Column<T>> labels, List<Column<T>> figures) {
    List<Column<T>> columns = new ArrayList<>(figures);
    columns.removeIf(column -> rows.stream().map(column.cell()).allMatch(String::isEmpty));
    if (columns.isEmpty()) {
      return Optional.empty();
    }
    columns.addAll(0, labels);
    return Optional.of(
        new Table(
            columns.stream().map(Column::title).toList(),
            rows.stream()
                .map(row -> columns.stream().map(column -> column.cell().apply(row)).toList())
                .toList(),
            labels.size()));
  }
}
