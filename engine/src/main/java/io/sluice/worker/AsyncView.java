package io.sluice.worker;

import static java.util.Objects.checkIndex;
import static java.util.Objects.requireNonNull;

import io.sluice.job.Job;
import io.sluice.setup.Failure;
import org.jspecify.annotations.Nullable;

/**
 * An asynchronous handler's batch, for any thread. Its job is never reused, so an answer that loses
 * the race with the stage's end has nobody to reach.
 */
public class AsyncView<T, R extends @Nullable Object> extends BatchView<T> {
  protected AsyncView(Job job) {
    super(job);
    // Counted here, since other threads could ask at the same time.
    job.callerCounts();
  }

  @Override
  final void checkOpen() {
    if (!call.isOpen()) {
      throw ended();
    }
  }

  public void complete(int index, R result) {
    put(index, answer(result));
  }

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

  public void completeAll(R result) {
    checkOpen();
    Object answer = answer(result);
    for (int index = 0; index < size; index++) {
      answers.offer(index, answer);
    }
  }
}
