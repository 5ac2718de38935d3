package io.sluice;

import static java.util.Objects.checkIndex;

import io.sluice.job.Answers;
import io.sluice.job.Call;
import io.sluice.job.Delivery;
import io.sluice.job.Job;
import java.lang.invoke.VarHandle;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The reading half of a batch: one handler call's view of a job. */
abstract class JobBatch<T, R extends @Nullable Object> implements Batch<T, R> {
  final Call call;
  final Answers answers;
  final int size;

  // The job's own fields are copied here, since each call reads them anew after its check.
  private final Job job;
  private final int[] entries;
  private final @Nullable Object[] callers;
  private final @Nullable Object @Nullable [] values;

  JobBatch(Job job) {
    this.job = job;
    this.call = job.call;
    this.answers = job.answers;
    this.size = job.size;
    this.entries = job.entries;
    this.callers = job.callers();
    this.values = job.values().length == 0 ? null : job.values();
  }

  /** Throws unless this thread may use the batch now. */
  abstract void checkOpen();

  @Override
  public final int size() {
    return size;
  }

  @Override
  @SuppressWarnings({"unchecked", "NullAway"}) // While the call is open, it is a submitted T.
  public final T get(int index) {
    Object value = value(checkIndex(index, size));
    checkOpen();
    return (T) value;
  }

  @Override
  @SuppressWarnings({"unchecked", "NullAway"}) // While the call is open, they are submitted Ts.
  public final List<T> items() {
    List<T> items = new ArrayList<>(size);
    for (int index = 0; index < size; index++) {
      items.add((T) value(index));
    }
    checkOpen();
    return items;
  }

  @Override
  public final int callers(int index) {
    checkOpen();
    job.countCallers();
    return job.callerCounts[checkIndex(index, size)];
  }

  /** An entry's value. It means nothing unless the call is still open afterwards. */
  private @Nullable Object value(int index) {
    int entry = entries[index];
    if (2 * entry >= callers.length) {
      // The job has been used again, with a larger table.
      return null;
    }
    Object merged = values == null ? null : values[entry];
    Object value = merged != null ? merged : callers[2 * entry];
    VarHandle.acquireFence();
    return value;
  }

  static Object answer(@Nullable Object result) {
    return result == null ? Delivery.NULL_RESULT : result;
  }

  static IllegalStateException ended() {
    return new IllegalStateException("the batch has finished or timed out");
  }

  static IllegalStateException answeredTwice(int index) {
    return new IllegalStateException("entry " + index + " has an answer already");
  }
}
