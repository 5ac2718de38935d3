package io.sluice.bench.compare;

import static io.sluice.bench.contenders.Entrant.SLUICE;
import static io.sluice.bench.contenders.Entrant.SLUICE_GUARDED;

import io.sluice.bench.contenders.Entrant;
import io.sluice.bench.results.Latency;
import io.sluice.bench.results.Ratio;
import io.sluice.bench.results.Row;
import io.sluice.bench.results.Row.Role;
import io.sluice.bench.results.Section;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Chooses what each of Sluice's rows is set against, among the rows that were measured. */
final class Ratios {
  /** The rows of a case have either a throughput, or a latency, or only their memory. */
  private static final Comparator<Row> BEST_FIRST =
      Comparator.<Row>comparingDouble(row -> -row.itemsPerSecond())
          .thenComparingDouble(row -> row.latencyNanos(Latency::p50Nanos))
          .thenComparingDouble(Row::memoryBytes);

  private Ratios() {}

  static List<Ratio> of(List<Section> sections) {
    List<Ratio> ratios = new ArrayList<>();
    for (Section section : sections) {
      for (Row row : section.rows()) {
        if (row.role() == Role.SLUICE) {
          String subject = section.name() + "/" + row.name();
          for (Row rival : rivals(section, row)) {
            ratios.add(Ratio.of(subject, row, rival.name(), rival));
          }
          againstControl(sections, section, row, subject).ifPresent(ratios::add);
        }
      }
    }
    return ratios;
  }

  private static List<Row> rivals(Section section, Row row) {
    List<Optional<Row>> rivals = new ArrayList<>();
    if (row.name().equals(SLUICE_GUARDED.id())) {
      rivals.add(section.row(SLUICE.id()));
    } else {
      rivals.add(bestPeer(section, peer -> true));
    }
    if (row.name().equals(SLUICE.id())) {
      // With its default threading, Sluice goes on batching while the handler runs, as these do.
      rivals.add(bestPeer(section, Ratios::hasWorker));
    }
    rivals.add(section.row(Runner.baselineName(row.name())));
    return rivals.stream().flatMap(Optional::stream).distinct().toList();
  }

  private static Optional<Row> bestPeer(Section section, Predicate<Row> among) {
    return section.rows().stream()
        .filter(row -> row.role() == Role.PEER)
        .filter(among)
        .min(BEST_FIRST);
  }

  private static boolean hasWorker(Row peer) {
    return Arrays.stream(Entrant.values())
        .anyMatch(entrant -> entrant.isPeerWithWorker() && entrant.id().equals(peer.name()));
  }

  private static Optional<Ratio> againstControl(
      List<Section> sections, Section section, Row row, String subject) {
    return Stream.of(Case.values())
        .filter(each -> each.id().equals(section.name()))
        .flatMap(each -> each.control().stream())
        .flatMap(control -> sections.stream().filter(other -> other.name().equals(control.id())))
        .findFirst()
        .flatMap(
            control ->
                control
                    .row(row.name())
                    .map(same -> Ratio.of(subject, row, control.name() + "/" + row.name(), same)));
  }
}
