package io.sluice.bench.load;

/**
 * What one producer thread does. A step is short, so that the JIT compiles it as a method and not
 * only as the body of a loop that never returns.
 */
interface Producer {
  void step() throws InterruptedException;

  /** Called from another thread: starts or ends a spell of {@link Rush}. */
  default void rush(boolean on) {}

  /** Says that the steps were held up for so long on purpose, which is no time to catch up on. */
  default void resume(long pausedNanos) {}

  /** Collects what is still owed after the last step. */
  default void finish() throws InterruptedException {}
}
