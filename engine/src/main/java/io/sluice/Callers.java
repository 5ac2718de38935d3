package io.sluice;

import io.sluice.setup.Recipients;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Tells the two kinds of recipient: a {@link Callback} and a {@link CallerFuture}. */
final class Callers implements Recipients {
  private static final Object NOBODY = new Object();

  private final Consumer<Throwable> onError;

  Callers(Consumer<Throwable> onError) {
    this.onError = onError;
  }

  @Override
  @SuppressWarnings("unchecked") // The item came with this callback, and the result from its batch.
  public boolean tell(
      Object recipient, Object item, @Nullable Object result, @Nullable Throwable error) {
    try {
      if (recipient instanceof CallerFuture<?> future) {
        return future.settle(result, error);
      }
      if (recipient == NOBODY) {
        return false;
      }
      ((Callback<Object, Object>) recipient).onComplete(item, result, error);
    } catch (Throwable e) {
      onError.accept(e);
    }
    return true;
  }

  @Override
  public boolean prefetch(@Nullable Object recipient) {
    if (recipient instanceof CallerFuture<?> future) {
      future.prefetch();
      return true;
    }
    return false;
  }

  @Override
  public boolean isGone(Object recipient) {
    return recipient == NOBODY || (recipient instanceof CallerFuture<?> future && future.isDone());
  }

  @Override
  public Object nobody() {
    return NOBODY;
  }
}
