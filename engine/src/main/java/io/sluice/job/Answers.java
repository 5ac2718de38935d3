package io.sluice.job;

import io.sluice.setup.Failure;
import io.sluice.setup.Nulls;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/**
 * A batch's answers: a result, {@link Delivery#NULL_RESULT} or a {@link Failure} for each entry.
 *
 * <p>A confined batch has one writer, whose release stores let the batcher salvage what was
 * answered before a time-out. An asynchronous one is written by CAS, and {@link #seal} leaves no
 * entry for a late answer to win.
 */
public final class Answers {
  private static final VarHandle EACH = MethodHandles.arrayElementVarHandle(Object[].class);

  private @Nullable Object[] each = {};
  private int generation;
  private int answered;
  private boolean mayHaveFailed;

  /** The answer of every entry without its own. */
  private volatile @Nullable Object rest;

  Answers() {}

  /** Makes room before a batch starts, in a new array if this one is of another generation. */
  public void prepare(int capacity, int currentGeneration) {
    if (each.length < capacity || generation != currentGeneration) {
      each = new Object[capacity];
      generation = currentGeneration;
    }
  }

  /** Answers an entry of a confined batch; false if it has an answer. */
  public boolean put(int index, Object answer) {
    @Nullable Object[] array = each;
    if (array[index] != null || rest != null) {
      return false;
    }
    VarHandle.releaseFence();
    array[index] = answer;
    answered++;
    return true;
  }

  /** Fails an entry of a confined batch; false if it has an answer. */
  public boolean putFailure(int index, Failure failure) {
    mayHaveFailed = true;
    return put(index, failure);
  }

  /** Answers what is left of a confined batch. */
  public void putRest(Object answer) {
    if (rest == null) {
      mayHaveFailed |= answer instanceof Failure;
      rest = answer;
    }
  }

  /** How many entries of a confined batch have no answer. */
  public int unanswered(int size) {
    return rest == null ? size - answered : 0;
  }

  /** Answers an entry from any thread; false if it has an answer. */
  public boolean offer(int index, Object answer) {
    return EACH.compareAndSet(each, index, (Object) null, answer);
  }

  /** Whether an asynchronous batch has an entry without an answer. */
  public boolean hasGap(int size) {
    for (int index = 0; index < size; index++) {
      if (get(index) == null) {
        return true;
      }
    }
    return false;
  }

  /** Ends an asynchronous batch, giving the failure to the entries that have no answer. */
  public void seal(int size, @Nullable Failure failure) {
    mayHaveFailed = true;
    for (int index = 0; failure != null && index < size; index++) {
      offer(index, failure);
    }
  }

  /** An entry's answer so far. */
  public @Nullable Object get(int index) {
    Object fallback = rest;
    Object own = EACH.getAcquire(each, index);
    return own != null ? own : fallback;
  }

  /** False only if no answer is a {@link Failure}. */
  public boolean mayHaveFailed() {
    return mayHaveFailed;
  }

  @Nullable Object[] each() {
    return each;
  }

  @Nullable Object rest() {
    return rest;
  }

  void clear(int size) {
    if (answered > 0) {
      Nulls.fill(each, 0, size);
      answered = 0;
    }
    if (rest != null) {
      rest = null;
    }
    mayHaveFailed = false;
  }
}
