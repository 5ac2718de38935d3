package io.sluice.bench.compare;

import io.sluice.bench.contenders.Entrant;
import io.sluice.bench.fork.Engine;
import io.sluice.bench.load.Trial;
import io.sluice.bench.options.SettingsText;
import io.sluice.bench.results.Row.Role;

/** What one row of a case measures: a contender, on the current engine or on the baseline. */
record Runner(Entrant entrant, Engine engine, boolean isBaseline) {

  static String baselineName(String contender) {
    return contender + "-baseline";
  }

  String name() {
    return isBaseline ? baselineName(entrant.id()) : entrant.id();
  }

  Role role() {
    if (isBaseline || entrant.isReference()) {
      return Role.REFERENCE;
    }
    return entrant.isSluice() ? Role.SLUICE : Role.PEER;
  }

  /** An older engine refuses keys that it does not know, so it gets only the changed settings. */
  Trial adapt(Trial trial) {
    Trial adapted = trial.with(entrant.adapt(trial.mode()));
    return isBaseline ? adapted.withSettings(SettingsText.changed(trial.config())) : adapted;
  }
}
