package io.sluice;

import static java.util.Objects.checkIndex;
import static java.util.Objects.requireNonNull;

import io.sluice.job.Failure;
import io.sluice.job.Job;
import io.sluice.worker.Handler;
import org.jspecify.annotations.Nullable;

/**
 * A {@link BatchHandler}'s batch. Jobs are reused and views are not, which is how a stale one is
 * known; unless the handler keeps its view, the compiler can do without allocating it. Only the
 * owner writes {@code owner}, and no other thread can find itself there, whatever it reads.
 */
final class ConfinedBatch<T, R extends @Nullable Object> extends JobBatch<T, R> {
  private @Nullable Thread owner = Thread.currentThread();

  private ConfinedBatch(Job job) {
    super(job);
  }

  static <T, R extends @Nullable Object> Handler showingTo(BatchHandler<T, R> handler) {
    return job -> {
      ConfinedBatch<T, R> batch = new ConfinedBatch<T, R>(job);
      try {
        handler.handle(batch);
      } finally {
        batch.owner = null;
      }
      return null;
    };
  }

  @Override
  void checkOpen() {
    if (owner != Thread.currentThread() || !call.isOpen()) {
      throw owner == null || owner == Thread.currentThread() ? ended() : foreign();
    }
  }

  private static IllegalStateException foreign() {
    return new IllegalStateException(
        "a BatchHandler's batch belongs to the thread that calls it; use Sluice.asyncBuilder to"
            + " answer from other threads");
  }

  @Override
  public void complete(int index, R result) {
    checkOpen();
    if (!answers.put(checkIndex(index, size), answer(result))) {
      throw answeredTwice(index);
    }
  }

  @Override
  public void fail(int index, Throwable error) {
    requireNonNull(error, "error");
    checkOpen();
    if (!answers.putFailure(checkIndex(index, size), new Failure(error))) {
      throw answeredTwice(index);
    }
  }

  @Override
  public void completeAll(R result) {
    checkOpen();
    answers.putRest(answer(result));
  }
}
