package io.sluice.bench.load;

/** How the producers submit. */
public enum Mode {
  /** As fast as they can, with a callback. */
  CALLBACKS,
  /** As fast as they can, keeping a bounded window of futures. */
  FUTURES,
  /** As {@link #FUTURES}, and one future in a hundred is cancelled while it waits. */
  CANCELLING,
  /** As {@link #FUTURES}, and one future in a hundred is ended by {@code orTimeout}. */
  TIMING_OUT,
  /** As fast as they can, a list at a time. */
  SUBMIT_ALL,
  /** Each waits for its answer before it submits again. */
  CALLERS,
  /** As {@link #CALLERS}, timing each call. */
  TIMED_CALLERS,
  /** As {@link #CALLERS}, on virtual threads. */
  VIRTUAL_CALLERS,
  /** At a fixed rate, timing each item from its intended start. */
  PACED,
  /** One item at a time, with a pause after each outcome. */
  LONE,
  /** Not at all: two threads pass a cache line to and fro. */
  ROUND_TRIP,
  /** One item to each of many instances of the contender; see {@link FootprintHarness}. */
  FOOTPRINT;

  /** Tells whether the mode measures latency rather than throughput. */
  public boolean timed() {
    return this == TIMED_CALLERS || spinsToKeepTime();
  }

  /** Tells whether each producer waits for its answer before it submits again. */
  public boolean hasCallers() {
    return this == CALLERS || this == TIMED_CALLERS || this == VIRTUAL_CALLERS;
  }

  /** Tells whether the producers burn CPU between items, which is no cost of the contender's. */
  boolean spinsToKeepTime() {
    return this == PACED || this == LONE || this == ROUND_TRIP;
  }

  boolean keepsWindowOfFutures() {
    return this == FUTURES || this == CANCELLING || this == TIMING_OUT;
  }
}
