package io.sluice.job;

import org.jspecify.annotations.Nullable;

/**
 * A message to the batcher, and its own link in an {@link Inbox}. Jobs and workers keep theirs for
 * life, so reporting allocates nothing; a message is not posted again until it has been read.
 */
public final class Message {
  /** What has happened, and so what the subject is. */
  public enum Kind {
    /** A job's handler has ended in time. */
    FINISHED,
    /** A delivery's callers have been told. */
    DELIVERED,
    /** A worker's thread is out of user code, and can take a job. */
    WORKER_FREE,
    /** A caller has left, new settings are to apply, or a worker is stuck in a callback. */
    COMMAND
  }

  public final Kind kind;
  public final Object subject;
  @Nullable Message next;

  public Message(Kind kind, Object subject) {
    this.kind = kind;
    this.subject = subject;
  }
}
