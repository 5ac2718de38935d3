package io.sluice.runtime;

import io.sluice.completion.Completer;
import io.sluice.wait.OwnThreads;
import io.sluice.wait.Stacks;
import io.sluice.wait.Waiter;
import io.sluice.worker.JobRunner;
import java.util.Arrays;
import java.util.List;

/** One of an engine's threads that is not waiting for work, and its stack at one moment. */
final class BusyThread {
  private static final int MOST_DESCRIBED = 3;
  private static final int MOST_FRAMES = 16;

  private final String name;
  private final StackTraceElement[] stack;

  private BusyThread(Thread thread) {
    this.name = thread.getName();
    this.stack = thread.getStackTrace();
  }

  static List<BusyThread> among(OwnThreads threads) {
    return threads.others().stream()
        .map(BusyThread::new)
        .filter(each -> each.stack.length > 0 && !each.isIn(Waiter.class, "await"))
        .filter(each -> !each.isIn(Watchdog.class, "run"))
        .toList();
  }

  /** Whether it has called {@code System.exit}, which never returns. */
  boolean isExiting() {
    return Stacks.isExiting(stack);
  }

  boolean isInHandler() {
    return isIn(JobRunner.class, "run");
  }

  private boolean isIn(Class<?> type, String method) {
    return Stacks.isIn(stack, type, method);
  }

  /** Says where the first few are, each on lines of its own. */
  static String describe(List<BusyThread> threads) {
    StringBuilder text = new StringBuilder();
    for (BusyThread thread : threads.subList(0, Math.min(threads.size(), MOST_DESCRIBED))) {
      text.append("\nthread '%s' is %s".formatted(thread.name, thread.activity()));
      Arrays.stream(thread.stack)
          .limit(MOST_FRAMES)
          .forEach(frame -> text.append("\n\tat ").append(frame));
    }
    if (threads.size() > MOST_DESCRIBED) {
      text.append("\nand ").append(threads.size() - MOST_DESCRIBED).append(" more");
    }
    return text.toString();
  }

  private String activity() {
    if (isInHandler()) {
      return "in the handler";
    }
    return isIn(Completer.class, "deliver") ? "in a callback" : "busy";
  }
}
