package io.sluice.job;

import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * Carries messages from any thread to the batcher, in the order they were added. It takes no ring
 * slot, so a full ring cannot hold a message up. It wakes nobody: many senders go on to step the
 * batcher themselves.
 *
 * <p>Senders push on a stack with a CAS, which publishes all that they wrote before. The batcher
 * takes the whole stack at once, so there is no ABA problem, and reverses it.
 */
public final class Inbox {
  private final AtomicReference<@Nullable Message> newest = new AtomicReference<>();

  // The batcher's.
  private @Nullable Message collected;

  public void add(Message message) {
    Message top;
    do {
      top = newest.get();
      message.next = top;
    } while (!newest.compareAndSet(top, message));
  }

  /** Whether there is a message that the batcher has not collected. For any thread. */
  public boolean hasNew() {
    return newest.get() != null;
  }

  /** Makes what has been added so far readable, unless older messages are still unread. */
  public void collect() {
    if (collected != null || newest.get() == null) {
      return;
    }
    Message oldest = null;
    for (Message message = newest.getAndSet(null), older; message != null; message = older) {
      older = message.next;
      message.next = oldest;
      oldest = message;
    }
    collected = oldest;
  }

  /** Takes two messages out, if they are all that has been added, and in this order. */
  public boolean removeOnly(Message first, Message second) {
    if (newest.get() != second
        || second.next != first
        || first.next != null
        || !newest.compareAndSet(second, null)) {
      return false;
    }
    second.next = null;
    return true;
  }

  public boolean hasCollected() {
    return collected != null;
  }

  /** The oldest collected message, if there is one. */
  public @Nullable Message next() {
    Message message = collected;
    if (message != null) {
      collected = message.next;
      message.next = null;
    }
    return message;
  }
}
