package io.sluice.wait;

import java.util.Arrays;

/** Tells from another thread's stack whether it is worth waiting for. */
public final class Stacks {
  private Stacks() {}

  public static boolean isIn(StackTraceElement[] stack, Class<?> type, String method) {
    return Arrays.stream(stack)
        .anyMatch(
            frame ->
                frame.getClassName().equals(type.getName())
                    && frame.getMethodName().equals(method));
  }

  /** Whether its thread has called {@code System.exit}, which never returns. */
  public static boolean isExiting(StackTraceElement[] stack) {
    return isIn(stack, Runtime.class, "exit");
  }
}
