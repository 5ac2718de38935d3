package io.sluice.bench.results;

import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * All that one command found. The names of these records' components are a stored format: a new one
 * may be added, and any other change needs a new {@link #FORMAT}.
 *
 * @param targets empty, except in a file that release 0.1.0 wrote
 */
public record Results(
    int format,
    String command,
    String time,
    Machine machine,
    List<Section> cases,
    List<Verdict> targets,
    @MayBeAbsent @Nullable List<Ratio> ratios,
    List<String> notes) {

  public static final int FORMAT = 1;

  /** Stamps findings with the time and the machine. */
  public static Results of(
      String command,
      List<String> forkOptions,
      List<Section> cases,
      List<Ratio> ratios,
      List<String> notes) {
    String time = Instant.now().truncatedTo(ChronoUnit.SECONDS).toString();
    return new Results(
        FORMAT, command, time, Machine.here(forkOptions), cases, List.of(), ratios, notes);
  }
}
