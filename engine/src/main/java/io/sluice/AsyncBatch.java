package io.sluice;

import static java.util.Objects.checkIndex;
import static java.util.Objects.requireNonNull;

import io.sluice.job.Failure;
import io.sluice.job.Job;
import io.sluice.worker.Handler;
import org.jspecify.annotations.Nullable;

/**
 * An {@link AsyncBatchHandler}'s batch, for any thread. Its job is never reused, so an answer that
 * loses the race with the stage's end has nobody to reach.
 */
final class AsyncBatch<T, R extends @Nullable Object> extends JobBatch<T, R> {

  private AsyncBatch(Job job) {
    super(job);
  }

  static <T, R extends @Nullable Object> Handler showingTo(AsyncBatchHandler<T, R> handler) {
    return job -> handler.handle(new AsyncBatch<T, R>(job));
  }

  @Override
  void checkOpen() {
    if (!call.isOpen()) {
      throw ended();
    }
  }

  @Override
  public void complete(int index, R result) {
    put(index, answer(result));
  }

  @Override
  public void fail(int index, Throwable error) {
    put(index, new Failure(requireNonNull(error, "error")));
  }

  private void put(int index, Object answer) {
    checkOpen();
    if (!answers.offer(checkIndex(index, size), answer)) {
      checkOpen();
      throw answeredTwice(index);
    }
  }

  @Override
  public void completeAll(R result) {
    checkOpen();
    Object answer = answer(result);
    for (int index = 0; index < size; index++) {
      answers.offer(index, answer);
    }
  }
}
