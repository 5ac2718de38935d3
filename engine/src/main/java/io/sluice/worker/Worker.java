package io.sluice.worker;

import io.sluice.job.Job;
import io.sluice.job.Message;
import io.sluice.wait.Waiter;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * A thread that calls the handler, as the batcher knows it. The batcher fills the mailbox, which
 * publishes the job, and does not fill it again until it has read {@link #free}.
 */
public final class Worker {
  /** What its thread tells the batcher once it is out of all user code. */
  public final Message free = new Message(Message.Kind.WORKER_FREE, this);

  public final Waiter waiter;

  /**
   * Whether it only stands in for a worker that is stuck in a callback, and takes no other role.
   */
  public final boolean isStandIn;

  private final AtomicReference<@Nullable Job> mailbox = new AtomicReference<>();
  private volatile boolean retired;

  // The batcher's.
  boolean idle;
  @Nullable Job assigned;

  /** Set while its thread is in a call that has been given up on. */
  @Nullable Runnable onReturn;

  Worker(Waiter waiter, boolean isStandIn) {
    this.waiter = waiter;
    this.isStandIn = isStandIn;
  }

  void assign(Job job, boolean onOwnThread) {
    assigned = job;
    mailbox.setRelease(job);
    if (!onOwnThread) {
      waiter.wake();
    }
  }

  void retire() {
    retired = true;
    waiter.wake();
  }

  public boolean hasJob() {
    return mailbox.get() != null;
  }

  /** Empties the mailbox. For its own thread. */
  public @Nullable Job takeJob() {
    Job job = mailbox.get();
    if (job != null) {
      mailbox.setRelease(null);
    }
    return job;
  }

  public boolean isRetired() {
    return retired;
  }
}
