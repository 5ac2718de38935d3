package io.sluice.wait;

/**
 * What one thread does: a step that waits for nothing but user code, and the condition under which
 * there is one to take. The thread only loops over {@link #awaitAndStep}, so a test can take its
 * place.
 */
public interface Stage {
  /** Does what can be done now, and returns 0 only if that was nothing. */
  int step();

  /** One step, and any that follow from it without a wait. */
  default void steps() {
    step();
  }

  /** What its thread repeats until it returns false, which it does once the stage has finished. */
  default boolean awaitAndStep() {
    if (finished()) {
      return false;
    }
    waiter().await(this);
    steps();
    // An interrupt that user code has left behind must not reach the next batch.
    Thread.interrupted();
    return true;
  }

  /** Whether a step is called for before the {@link #deadline}; true once it has finished. */
  boolean hasWork();

  /** Whether its thread may end. */
  boolean finished();

  /** What its thread waits on. */
  Waiter waiter();

  /** When a step is called for in any case. */
  default long deadline() {
    return Clock.NEVER;
  }

  /** Stays awake for a moment if work is likely to come, and returns whether it came. */
  default boolean awaitBriefly() {
    return false;
  }

  /**
   * Asks to be woken by those who do not always wake, just before its thread parks.
   *
   * @return the longest that it may park, in real time
   */
  default long beforePark() {
    return Clock.NEVER;
  }

  /** Its thread has been woken, and is about to look for work. */
  default void afterPark() {}

  /** Whether its thread is a worker's and in the handler, where only its call may interrupt it. */
  default boolean isInHandler() {
    return false;
  }
}
