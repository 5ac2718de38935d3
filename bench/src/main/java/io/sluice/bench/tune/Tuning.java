package io.sluice.bench.tune;

import static java.util.Comparator.comparingInt;

import io.sluice.SluiceConfig;
import io.sluice.bench.results.Latency;
import io.sluice.bench.results.Row;
import io.sluice.bench.results.Section;
import io.sluice.bench.results.Throughput;
import io.sluice.bench.results.Units;
import io.sluice.bench.tune.Objective.Standing;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** One whole tuning: the search, and then the final rounds that confirm what it found. */
final class Tuning {
  private static final int MOST_RIVALS = 3;

  /** With fewer batches than this in a measurement, one more or less moves it by over 10%. */
  private static final int FEWEST_BATCHES = 10;

  private final Objective objective;
  private final Candidates candidates;
  private final SluiceConfig start;
  private final Search search;
  private final boolean searchEnded;
  private final List<Section> finals = new ArrayList<>();
  private @Nullable SluiceConfig chosen;
  private String reason = "";
  private boolean startHasFailed;

  /** Runs the tuning. */
  Tuning(Objective objective, Space space, Candidates candidates, SluiceConfig start)
      throws InterruptedException {
    this.objective = objective;
    this.candidates = candidates;
    this.start = start;
    search = new Search(objective, start, candidates::measure);
    searchEnded = search.explore(space, candidates::timeLeft);
    List<SluiceConfig> ranking = new ArrayList<>(search.ranking());
    if (ranking.isEmpty()) {
      reason = whyNone(search.row(search.best()));
    } else if (ranking.get(0).equals(start)) {
      chosen = start;
      reason = "Nothing that was tried beat the starting settings.";
    } else {
      ranking.remove(start);
      confirm(ranking);
    }
  }

  private String whyNone(Row closest) {
    if (objective.standing(closest) == Standing.FAILED) {
      return "Calls failed under all the settings that were tried.";
    }
    if (objective.standing(closest) == Standing.UNMEASURED) {
      return "Nothing that was tried gave an outcome in time to be judged; raise --duration.";
    }
    return "Nothing that was tried kept p99 within --max-p99. The closest was %s, at %s."
        .formatted(
            objective.marked(closest).label(),
            Units.nanos(closest.latencyNanos(Latency::p99Nanos)));
  }

  /** Measures the best few again, and the next few for as long as none of them holds up. */
  private void confirm(List<SluiceConfig> ranking) throws InterruptedException {
    int next = 0;
    do {
      long affordable = Math.max(1, Math.min(MOST_RIVALS, candidates.finalistsLeft() - 1));
      int end = (int) Math.min(ranking.size(), next + affordable);
      // The first wins a tie, and fewer workers ask less of the back end.
      decideAmong(
          ranking.subList(next, end).stream().sorted(comparingInt(SluiceConfig::workers)).toList());
      next = end;
    } while (chosen == null && next < ranking.size() && candidates.finalistsLeft() >= 2);
  }

  private void decideAmong(List<SluiceConfig> rivals) throws InterruptedException {
    List<SluiceConfig> finalists = new ArrayList<>(rivals);
    boolean withStart = search.row(start).failed() == 0 && !startHasFailed;
    if (withStart) {
      finalists.add(start);
    }
    List<Row> rows = candidates.remeasure(finalists);
    startHasFailed |= withStart && rows.get(rivals.size()).failed() > 0;
    int best = 0;
    for (int index = 1; index < rivals.size(); index++) {
      best = objective.clearlyPrefers(rows.get(index), rows.get(best)) ? index : best;
    }
    Row winner = rows.get(best);
    Decision decision = Decision.of(objective, winner, withStart ? rows.get(rivals.size()) : null);
    chosen =
        switch (decision.choice()) {
          case WINNER -> rivals.get(best);
          case START -> start;
          case NEITHER -> null;
        };
    reason = decision.reason();
    String description =
        "medians of %d interleaved rounds; the winner is %s"
            .formatted(Candidates.FINAL_ROUNDS, winner.name());
    finals.add(new Section("final", description, rivals.get(best).toMap(), marked(rows)));
  }

  private List<Row> marked(List<Row> rows) {
    return rows.stream().map(objective::marked).toList();
  }

  /** Returns the settings to write, unless calls failed or the bound was broken under all. */
  Optional<SluiceConfig> chosen() {
    return Optional.ofNullable(chosen);
  }

  /** Says why these settings were chosen, or why none were. */
  String reason() {
    return reason;
  }

  List<Section> sections(String workload) {
    List<Section> sections = new ArrayList<>(finals);
    sections.add(0, new Section("candidates", workload, start.toMap(), marked(search.rows())));
    return sections;
  }

  /** Returns what the user should know about the figures. */
  List<String> caveats() {
    List<String> notes = new ArrayList<>();
    if (!searchEnded) {
      notes.add("The time ran out before the search ended; a larger --budget may find better.");
    }
    if (!candidates.firstError().isEmpty()) {
      notes.add("Settings under which calls failed could not win. " + candidates.firstError());
    }
    Row best = search.row(search.best());
    if (objective.standing(best) == Standing.BEHIND) {
      notes.add("No candidate kept up with the fixed rate, so the fastest won; lower --rate.");
    }
    Throughput saturated = best.throughput();
    if (best.failed() == 0 && saturated != null && saturated.batches() < FEWEST_BATCHES) {
      notes.add(
          "The best candidate's figures rest on %s; raise --duration."
              .formatted(Units.count(saturated.batches(), "handler call")));
    }
    return notes;
  }
}
