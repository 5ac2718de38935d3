package io.sluice.ingress;

import io.sluice.wait.AdaptiveYield;
import io.sluice.wait.OwnThreads;
import java.util.function.BooleanSupplier;
import java.util.function.LongConsumer;

/** What one engine's futures need from it. Any thread may use it. */
public final class FutureSupport {
  private final String name;
  private final OwnThreads ownThreads;
  private final AdaptiveYield yielding = new AdaptiveYield();
  private volatile LongConsumer onLeave;

  /** A hint, set by callers and cleared by the engine, and not written while it is right. */
  private volatile boolean callersWait;

  /**
   * Makes an engine's.
   *
   * @param onLeave takes the sequence of a caller that has stopped waiting
   */
  public FutureSupport(String name, OwnThreads ownThreads, LongConsumer onLeave) {
    this.name = name;
    this.ownThreads = ownThreads;
    this.onLeave = onLeave;
  }

  /** Lets go of an engine that has ended, which a cached future would otherwise keep reachable. */
  public void detach() {
    onLeave = sequence -> {};
  }

  void left(long sequence) {
    onLeave.accept(sequence);
  }

  /** Refuses a wait that could never end, and spares a short one its park. */
  void beforeBlocking(BooleanSupplier done, boolean mayYield) {
    if (ownThreads.includeCurrent()) {
      throw new IllegalStateException(
          "waiting here would deadlock: engine '"
              + name
              + "' needs this thread to complete the future; chain a stage instead");
    }
    if (!callersWait) {
      callersWait = true;
    }
    if (mayYield) {
      yielding.await(done);
    }
  }

  /** Whether a caller has lately waited for its outcome, and so may submit again right after. */
  public boolean callersWait() {
    return callersWait;
  }

  /** No such caller has come back. */
  public void forgetWaitingCallers() {
    if (callersWait) {
      callersWait = false;
    }
  }
}
