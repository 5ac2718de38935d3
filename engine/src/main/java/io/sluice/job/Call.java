package io.sluice.job;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/**
 * The race between a handler that ends and a batcher that gives up on it. Whoever wins the CAS
 * answers the job's callers. Until the handler ends, the batcher can also {@link #recall} the job.
 *
 * <p>The interrupt comes from another thread than the batcher's, under this monitor. A worker that
 * loses takes the monitor to clear {@code thread} and then clears its interrupt, which therefore
 * cannot reach a later batch. Nor can a worker have more than one blocked interrupt under way.
 */
public final class Call {
  // The phases, of which the state has one. Each is a bit, so that any set of them is one test.
  private static final int ASSIGNED = 1;
  private static final int RUNNING = 2;
  private static final int AWAITING_STAGE = 4;
  private static final int FINISHED = 8;
  private static final int ABANDONED = 16;
  private static final int NEVER_BEGUN = 32;

  /** Set beside the phase, and kept until the reset. */
  private static final int RECALLED = 64;

  private static final VarHandle STATE;

  static {
    try {
      STATE = MethodHandles.lookup().findVarHandle(Call.class, "state", int.class);
    } catch (ReflectiveOperationException e) {
      throw new ExceptionInInitializerError(e);
    }
  }

  private volatile int state = ASSIGNED;

  /** Published by the CAS in {@link #begin}. */
  private @Nullable Thread thread;

  /** The batcher readies a finished call for another batch. An abandoned one is never reused. */
  void reset() {
    thread = null;
    STATE.set(this, ASSIGNED);
  }

  /** The worker is about to call the handler; false if it must not. */
  public boolean begin() {
    thread = Thread.currentThread();
    return move(ASSIGNED, RUNNING);
  }

  /** The handler has returned, and that ends the batch; false if it was abandoned first. */
  public boolean finish() {
    return leave(FINISHED);
  }

  /** The handler has returned a stage; false if the batch was abandoned first. */
  public boolean awaitStage() {
    return leave(AWAITING_STAGE);
  }

  /** The stage has completed; false if the batch had ended already. */
  public boolean finishStage() {
    return move(AWAITING_STAGE, FINISHED);
  }

  private boolean leave(int next) {
    if (move(RUNNING, next)) {
      return true;
    }
    synchronized (this) {
      thread = null;
    }
    Thread.interrupted();
    return false;
  }

  private boolean move(int from, int to) {
    return STATE.compareAndSet(this, from, to)
        || STATE.compareAndSet(this, from | RECALLED, to | RECALLED);
  }

  private boolean is(int flags) {
    return (state & flags) != 0;
  }

  /** Whether the handler may still use its batch. */
  public boolean isOpen() {
    return is(RUNNING | AWAITING_STAGE);
  }

  public boolean isFinished() {
    return is(FINISHED);
  }

  /** Whether an abandoned call had reached the handler. */
  public boolean wasBegun() {
    return !is(NEVER_BEGUN);
  }

  /** The batcher asks for the job to come back to it from the handler, unless that has ended. */
  public void recall() {
    int seen = state;
    while ((seen & (ASSIGNED | RUNNING | AWAITING_STAGE)) != 0
        && !STATE.compareAndSet(this, seen, seen | RECALLED)) {
      seen = state;
    }
  }

  public boolean isRecalled() {
    return is(RECALLED);
  }

  /** The batcher gives up, and interrupts a handler in mid-call; false if it has finished. */
  public boolean abandon() {
    if (move(ASSIGNED, NEVER_BEGUN)) {
      return true;
    }
    if (move(RUNNING, ABANDONED)) {
      Thread target = thread;
      if (target != null) {
        Interrupts.send(target, this::interruptHandler);
      }
      return true;
    }
    return move(AWAITING_STAGE, ABANDONED) || !isFinished();
  }

  private synchronized void interruptHandler() {
    if (thread != null) {
      thread.interrupt();
    }
  }
}
