package io.sluice.worker;

import static java.util.Objects.checkIndex;
import static java.util.Objects.requireNonNull;

import io.sluice.job.Job;
import io.sluice.setup.Failure;
import org.jspecify.annotations.Nullable;

/**
 * A synchronous handler's batch. Jobs are reused and views are not, which is how a stale one is
 * known; unless the handler keeps its view, the compiler can do without allocating it. Only the
 * owner writes {@code owner}, and no other thread can find itself there, whatever it reads.
 */
public class ConfinedView<T, R extends @Nullable Object> extends BatchView<T> {
  private @Nullable Thread owner = Thread.currentThread();

  protected ConfinedView(Job job) {
    super(job);
  }

  /** The handler has returned. */
  public final void close() {
    owner = null;
  }

  @Override
  final void checkOpen() {
    if (owner != Thread.currentThread() || !call.isOpen()) {
      throw owner == null || owner == Thread.currentThread() ? ended() : foreign();
    }
  }

  private static IllegalStateException foreign() {
    return new IllegalStateException(
        "a BatchHandler's batch belongs to the thread that calls it; use Sluice.asyncBuilder to"
            + " answer from other threads");
  }

  public void complete(int index, R result) {
    checkOpen();
    if (!answers.put(checkIndex(index, size), answer(result))) {
      throw answeredTwice(index);
    }
  }

  public void fail(int index, Throwable error) {
    requireNonNull(error, "error");
    checkOpen();
    if (!answers.putFailure(checkIndex(index, size), new Failure(error))) {
      throw answeredTwice(index);
    }
  }

  public void completeAll(R result) {
    checkOpen();
    answers.putRest(answer(result));
  }
}
