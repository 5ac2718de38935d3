package io.sluice.simulation;

/** What user code can let happen before it returns to the engine. */
interface World {
  /** Where a thread is held up. */
  enum Pause {
    HANDLER,
    CALLBACK,
    KEY_FUNCTION,
    RETRY_ON,
    /** In a submission, or by the system in the engine's own code. */
    DESCHEDULED;

    boolean holdsUpBatcher() {
      return this == KEY_FUNCTION || this == RETRY_ON;
    }
  }

  /** Lets other threads and the clock go on for a while. */
  void goOn(Pause where);

  /** Says that this thread has entered user code, which may take real time. */
  void enter(Pause where);

  /** Lets every batch that has been cut begin. */
  void startWorkers();
}
