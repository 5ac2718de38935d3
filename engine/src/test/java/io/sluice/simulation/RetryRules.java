package io.sluice.simulation;

import io.sluice.PushbackException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;

/**
 * When and with whom an entry may run again in any run, and its attempt and its batch's id then.
 */
final class RetryRules {
  private final History history;
  private final Scenario scenario;
  private final Map<UUID, Call> byId = new HashMap<>();

  RetryRules(History history) {
    this.history = history;
    this.scenario = history.scenario;
  }

  /** Call before the entries learn of their new call. */
  void started(Call call) {
    for (int index = 0; index < call.size(); index++) {
      Entry entry = call.entries.get(index);
      int attempt = call.batch.attempt(index);
      if (entry.call == null) {
        history.check(
            attempt == 1 || mayHaveMissedATry(), "%s begins at attempt %d", entry, attempt);
      } else {
        checkRetry(call, entry, attempt);
      }
    }
    checkId(call);
  }

  /** Without the cuts, a batch can time out that no handler has seen. */
  private boolean mayHaveMissedATry() {
    return !scenario.exact() && history.least(0, Limits::handlerTimeout) != Limits.OFF;
  }

  private void checkRetry(Call call, Entry entry, int attempt) {
    Call last = entry.call;
    history.check(last.ended || history.isAbandoned(last), "%s runs twice at once", entry);
    history.check(!entry.succeeded() && !entry.settled, "%s runs again after its end", entry);
    boolean tooLarge = Advice.isTooLarge(entry.answer());
    boolean mayBeHalved = tooLarge ? last.size() > 1 : mayBeIsolated(entry);
    if (attempt == entry.attempt || (mayBeHalved && mayHaveMissedATry())) {
      history.check(mayBeHalved, "%s runs again without using an attempt", entry);
      history.sights.add(tooLarge ? Sight.HALVED_AS_TOO_LARGE : Sight.HALVING);
      entry.wasTooLarge |= tooLarge;
      entry.wasIsolated |= !tooLarge;
    } else {
      checkNextAttempt(entry, attempt);
    }
    if (!mayHaveMissedATry()) {
      history.check(
          last.abandoned || history.now >= last.endedAt + last.pause,
          "%s runs again in a pause",
          entry);
      boolean failedWithOthers = last.abandoned || tooLarge || last.failedWhole(entry);
      for (Entry other : call.entries) {
        // The parts of a batch that has been halved come together again.
        boolean met =
            other.call == last || ((entry.wasIsolated || entry.wasTooLarge) && other.call != null);
        history.check(met || !failedWithOthers, "%s is tried again beside %s", entry, other);
      }
    }
  }

  private void checkNextAttempt(Entry entry, int attempt) {
    Call last = entry.call;
    history.sights.add(Sight.RETRY);
    history.sightIf(entry.answer() instanceof PushbackException, Sight.RETRY_AFTER_A_PAUSE);
    history.check(
        attempt == entry.attempt + 1 || (attempt > entry.attempt && mayHaveMissedATry()),
        "%s goes from attempt %d to %d",
        entry,
        entry.attempt,
        attempt);
    history.check(scenario.retries(entry.answer()), "%s is retried against retryOn", entry);
    history.check(
        attempt <= history.most(last.era, Limits::attempts), "%s has too many tries", entry);
    if (scenario.exact()) {
      long failedAt =
          last.abandoned
              ? last.startedAt + history.eras.get(last.era).handlerTimeout()
              : last.endedAt;
      long backoff = history.least(last.era, limits -> limits.longestBackoff(entry.attempt));
      history.check(2 * (history.now - failedAt) >= backoff, "%s skips its backoff", entry);
    }
  }

  private boolean mayBeIsolated(Entry entry) {
    return isSuspect(scenario, entry)
        && history.most(entry.call.era, limits -> limits.isolate() ? 1 : 0) > 0;
  }

  /** Whether it shares with other entries the blame for a throw that {@code isolateOn} accepts. */
  static boolean isSuspect(Scenario scenario, Entry entry) {
    Call call = entry.call;
    return call.failedWhole(entry) && call.unanswered() > 1 && scenario.isolates(call.thrown);
  }

  private void checkId(Call call) {
    Call same = byId.putIfAbsent(call.batchId, call);
    history.check(
        same == null || same.entries.equals(call.entries), "%s has the id of %s", call, same);
    Entry first = call.entries.get(0);
    if (first.call == null || mayHaveMissedATry() || !usesAnAttemptOfEach(call)) {
      return;
    }
    // The parts of a batch that failed whole in every part make that batch again.
    Call before = first.wasIsolated ? first.firstCall : first.call;
    if (before.entries.equals(call.entries)
        && (!first.wasIsolated || onlyEverThrew(call.entries, before))) {
      history.check(call.batchId.equals(before.batchId), "%s lacks the id of %s", call, before);
      history.sights.add(Sight.SAME_ID_AGAIN);
    }
  }

  private static boolean usesAnAttemptOfEach(Call call) {
    for (int index = 0; index < call.size(); index++) {
      if (call.batch.attempt(index) == call.entries.get(index).attempt) {
        return false;
      }
    }
    return true;
  }

  private boolean onlyEverThrew(List<Entry> entries, Call since) {
    return entries.stream().allMatch(entry -> entry.wasIsolated && !entry.wasTooLarge)
        && history.ended.stream()
            .filter(call -> call.id >= since.id && entries.containsAll(call.entries))
            .allMatch(call -> call.thrown != null && call.unanswered() == call.size())
        && history.eras.size() == 1
        && history.callsPastTheirTime() == 0;
  }
}
