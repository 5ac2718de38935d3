package io.sluice.setup;

import org.jspecify.annotations.Nullable;

/** Makes the API's exceptions, which the stages cannot name without a cycle between packages. */
public interface Errors {

  /** Why an item was not accepted. */
  enum Refusal {
    FULL,
    CLOSED,
    INTERRUPTED
  }

  RuntimeException rejected(String message, Refusal why, int accepted, @Nullable Throwable cause);

  /** What a handler's error asks of the engine, if anything. */
  default @Nullable Pushback pushback(Throwable error) {
    return null;
  }

  /** Whether an entry's answer is a refusal as too large. */
  default boolean isTooLarge(@Nullable Object answer) {
    Pushback pushback = answer instanceof Failure failure ? pushback(failure.error()) : null;
    return pushback != null && pushback.tooLarge();
  }

  Throwable timedOut(String message, boolean handlerMayHaveSeen);

  Throwable abandoned(String message, boolean handlerMayHaveSeen, @Nullable Throwable cause);
}
