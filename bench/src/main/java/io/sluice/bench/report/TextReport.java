package io.sluice.bench.report;

import io.sluice.bench.results.Results;
import io.sluice.bench.results.Section;

/** Results as tables for a terminal. */
public final class TextReport {
  private TextReport() {}

  public static String of(Results results) {
    StringBuilder text = new StringBuilder(results.machine().summary()).append("\n\n");
    for (Section section : results.cases()) {
      text.append(section.name()).append(": ").append(section.description()).append('\n');
      Tables.of(section).forEach(table -> text.append(table.toText()).append('\n'));
    }
    Tables.ratios(results)
        .ifPresent(table -> text.append("ratios\n").append(table.toText()).append('\n'));
    if (!results.targets().isEmpty()) {
      text.append("targets\n").append(Tables.of(results.targets()).toText()).append('\n');
    }
    results.notes().forEach(note -> text.append(note).append('\n'));
    return text.toString();
  }
}
