package io.sluice.simulation;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;

/**
 * The model of shedding in an exact run. An entry is too late if its newest caller has less time
 * left than the second longest of the last eight calls took, and an eighth. The calls of another
 * partition count as one.
 */
final class Overload {
  private static final int RECENT_CALLS = 8;

  private final History history;

  /** Callers that came before this may have been too late at some time. */
  private long mayBeShedBefore;

  Overload(History history) {
    this.history = history;
  }

  /** Call wherever the engine may have judged its entries, and before a call's time counts. */
  void observe() {
    long timeout = history.limits().itemTimeout();
    if (timeout != Limits.OFF) {
      long expected = Math.min(expected(call -> true), timeout - 1);
      mayBeShedBefore = Math.max(mayBeShedBefore, history.now + expected - timeout);
    }
  }

  boolean mayBeShed(Caller newest) {
    return newest.offeredAt < mayBeShedBefore;
  }

  /** Whether a caller is too late now for certain, and a new one would not be. */
  boolean isTooLate(Caller newest) {
    long timeout = history.limits().itemTimeout();
    if (timeout == Limits.OFF || history.callsPastTheirTime() > 0) {
      return false;
    }
    long expected = expected(call -> call.partition == newest.partition);
    return expected < timeout && newest.offeredAt + timeout < history.now + expected;
  }

  /** An upper bound, since the model does not know when a call that timed out was counted. */
  private long expected(Predicate<Call> isOwn) {
    List<Call> calls = new ArrayList<>();
    int recent = 0;
    for (int i = history.ended.size() - 1; i >= 0; i--) {
      Call call = history.ended.get(i);
      if (call.abandoned || recent++ < RECENT_CALLS) {
        calls.add(call);
      }
    }
    history.open.stream().filter(history::mayTimeOut).forEach(calls::add);
    List<Long> times = new ArrayList<>(List.of(0L, 0L));
    Map<Integer, Long> longestOfOthers = new HashMap<>();
    for (Call call : calls) {
      long time = call.ended && !call.abandoned ? call.endedAt - call.startedAt : timeoutOf(call);
      if (isOwn.test(call)) {
        times.add(time);
      } else {
        longestOfOthers.merge(call.partition, time, Math::max);
      }
    }
    times.addAll(longestOfOthers.values());
    times.sort(Comparator.reverseOrder());
    return times.get(1) + times.get(1) / 8;
  }

  private long timeoutOf(Call call) {
    return history.eras.get(call.era).handlerTimeout();
  }
}
