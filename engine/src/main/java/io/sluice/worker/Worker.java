package io.sluice.worker;

import io.sluice.job.Job;
import io.sluice.job.Message;
import io.sluice.wait.Waiter;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * A thread that calls the handler, as the batcher knows it. The batcher assigns it a job and sets a
 * flag, which publishes the job. It assigns no other until it knows that the worker is {@link
 * #free}.
 */
public final class Worker {
  /** What its thread posts once it is out of all user code, unless it steps the batcher itself. */
  public final Message free = new Message(Message.Kind.WORKER_FREE, this);

  public final Waiter waiter;

  /**
   * Whether it only stands in for a worker that is stuck in a callback, and takes no other role.
   */
  public final boolean isStandIn;

  private final AtomicBoolean hasJob = new AtomicBoolean();
  private volatile boolean retired;

  // Written by the batcher.
  boolean idle;
  @Nullable Job assigned;

  /** Set while its thread is in a call that has been given up on. */
  @Nullable Runnable onReturn;

  /** Its own thread's: the real time, if that has been read since user code last ran; or else 0. */
  long freshTime;

  Worker(Waiter waiter, boolean isStandIn) {
    this.waiter = waiter;
    this.isStandIn = isStandIn;
  }

  void assign(Job job, boolean onOwnThread) {
    assigned = job;
    hasJob.setRelease(true);
    if (!onOwnThread) {
      waiter.wake();
    }
  }

  void retire() {
    retired = true;
    waiter.wake();
  }

  public boolean hasJob() {
    return hasJob.get();
  }

  /** The job that it has not begun, if any and unless the engine has ended. For its own thread. */
  public @Nullable Job takeJob() {
    if (!hasJob.get()) {
      return null;
    }
    hasJob.setRelease(false);
    return assigned;
  }

  /** Spares its thread a reading of the clock right after a job; 0 if it cannot. */
  public long takeFreshTime() {
    long time = freshTime;
    freshTime = 0;
    return time;
  }

  public boolean isRetired() {
    return retired;
  }
}
