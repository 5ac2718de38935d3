package io.sluice.simulation;

import io.sluice.AbandonedException;
import io.sluice.SluiceConfig.RateUnit;
import io.sluice.SluiceTimeoutException;
import java.util.List;

/** What every outcome must satisfy, in any run: promises 1, 3, 8 and 11. */
final class OutcomeRules {
  /** Promise 11. */
  private static final long LATEST_TIMEOUT_NANOS = 23_000_000;

  private final History history;
  private final Scenario scenario;

  OutcomeRules(History history) {
    this.history = history;
    this.scenario = history.scenario;
  }

  void told(Caller caller, Object result, Throwable error) {
    history.note("%s is told %s", caller, error != null ? error : result);
    history.check(!caller.hasOutcome(), "%s has two outcomes", caller);
    history.check(!caller.rejected, "%s was rejected, yet has an outcome", caller);
    history.check(result == null || error == null, "%s has a result and an error", caller);
    caller.told = true;
    caller.error = error;
    if (caller.refusal != null && error == caller.refusal) {
      history.sights.add(
          caller.failedOnEntry ? Sight.REFUSED_ON_ENTRY : Sight.REFUSED_BY_USER_CODE);
    } else if (error instanceof IllegalArgumentException
        && error.getMessage().contains("can never fit")) {
      history.sights.add(Sight.TOO_HEAVY_FOR_A_QUOTA);
      history.check(
          scenario.exact()
              ? caller.mayBeTooHeavy
              : history.least(0, limits -> limits.bounds().most(RateUnit.WEIGHT)) != Limits.OFF,
          "%s is told that it cannot fit",
          caller);
    } else if (error instanceof AbandonedException abandoned) {
      history.sights.add(Sight.ABANDONED);
      history.check(history.aborted, "%s was abandoned without cause", caller);
      history.check(
          error.getCause() == null || error.getCause() == history.internalError,
          "%s is given a wrong cause",
          caller);
      checkSeen(caller, abandoned.handlerMayHaveSeen());
    } else if (error instanceof SluiceTimeoutException timeout) {
      checkSeen(caller, timeout.handlerMayHaveSeen());
      checkTimeout(caller, error);
    } else {
      history.sights.add(error == null ? Sight.SUCCESS : Sight.FAILURE);
      checkAnswer(caller, error != null ? error : result);
    }
  }

  private void checkSeen(Caller caller, boolean mayHaveSeen) {
    caller.declaredUnseen = !mayHaveSeen;
    history.check(
        mayHaveSeen || (!caller.seen && caller.entry == null),
        "%s is told that no handler saw it",
        caller);
  }

  private void checkTimeout(Caller caller, Throwable error) {
    if (error.getMessage().contains("timeout.item")) {
      history.sights.add(Sight.ITEM_TIMEOUT);
      history.sightIf(scenario.longTimeout(), Sight.UNSTAMPED_TIMEOUT);
      history.check(
          history.now >= caller.offeredAt + history.least(0, Limits::itemTimeout),
          "%s timed out early",
          caller);
    } else if (scenario.exact() && error.getMessage().contains("stuck on this key")) {
      history.check(
          history.entries.stream()
              .anyMatch(entry -> entry.value.key == caller.key && history.hasOutstayed(entry.call)),
          "%s is turned away from a key that is not stuck",
          caller);
    } else if (scenario.exact()) {
      history.sights.add(Sight.HANDLER_TIMEOUT);
      checkAnswer(caller, error);
    } else {
      // Its batch may have timed out before the handler began.
      history.check(
          history.least(0, Limits::handlerTimeout) != Limits.OFF, "%s has no time-out", caller);
    }
  }

  /** A time-out for which callers do not read the clock may be late, within a bound. */
  void checkTimeoutsAreOut() {
    for (Caller caller : history.callers) {
      long lateNanos = history.now - caller.offeredAt - history.limits().itemTimeout();
      if (!caller.rejected && !caller.hasOutcome() && lateNanos > LATEST_TIMEOUT_NANOS) {
        history.check(false, "the time-out of %s is %d ns late", caller, lateNanos);
      }
    }
  }

  private void checkAnswer(Caller caller, Object outcome) {
    history.check(caller.refusal == null, "%s got past the function that threw", caller);
    Entry known = caller.entry != null ? caller.entry : caller.mayHaveJoined;
    history.check(known != null || !scenario.exact(), "%s is answered, but never ran", caller);
    for (Entry entry : known != null ? List.of(known) : history.entries) {
      if (mayStandFor(entry, caller) && explains(entry, outcome)) {
        // Without the cuts, only an answer of its own tells an entry from others with its key.
        entry.settled |= known != null || entry.call.answers[entry.index] instanceof Throwable;
        if (known != null
            && outcome instanceof Throwable error
            && !history.aborted
            && !history.hasOutstayed(entry.call)) {
          checkNoTryIsLeft(entry, error);
        }
        if (entry.value.first() != caller) {
          history.sights.add(scenario.joins() && !caller.seen ? Sight.JOIN : Sight.MERGE);
        }
        return;
      }
    }
    history.check(false, "%s got %s, which is not its entry's outcome", caller, outcome);
  }

  private boolean mayStandFor(Entry entry, Caller caller) {
    Item value = entry.value;
    if (value.key != caller.key) {
      return false;
    }
    if (scenario.joins() && !caller.precedes(value.last())) {
      return true;
    }
    return switch (scenario.policy()) {
      case KEEP_FIRST -> !caller.precedes(value.first());
      case KEEP_LAST -> !value.first().precedes(caller);
      case MERGE, KEEP_ALL -> value.parts.contains(caller);
    };
  }

  private boolean explains(Entry entry, Object outcome) {
    Call call = entry.call;
    if (!call.ended && !history.isAbandoned(call)) {
      return false;
    }
    Object answer = entry.answer();
    if (answer != null) {
      return answer == (outcome == null ? Handlers.NULL : outcome);
    }
    if (call.abandoned) {
      return outcome instanceof SluiceTimeoutException;
    }
    String words = call.nullStage ? "null stage" : "unanswered";
    return outcome instanceof RuntimeException e && String.valueOf(e.getMessage()).contains(words);
  }

  private void checkNoTryIsLeft(Entry entry, Throwable error) {
    Call call = entry.call;
    // A batch that was cut without retries gets none for its parts.
    int era = entry.wasTooLarge ? entry.firstCall.era : call.era;
    history.check(
        !scenario.retries(error) || entry.attempt >= history.least(era, Limits::attempts),
        "%s failed with tries left",
        entry);
    if (Advice.isTooLarge(error) && !call.abandoned) {
      history.sights.add(Sight.TOO_LARGE_ALONE);
      history.check(
          call.size() == 1 || (scenario.exclusive() && entry.isOvertaken()),
          "%s failed without being halved",
          entry);
    }
    if (history.least(era, limits -> limits.isolate() ? 1 : 0) == 1) {
      history.sightIf(call.failedWhole(entry) && call.unanswered() > 1, Sight.NOT_ISOLATED);
      // No outage can have used up the allowance of halvings within three tries.
      history.check(
          !RetryRules.isSuspect(scenario, entry) || entry.tries > 2,
          "%s failed without being isolated",
          entry);
    }
  }
}
