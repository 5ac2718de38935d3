package io.sluice.setup;

import org.jspecify.annotations.Nullable;

/** Speaks to callers. A recipient is a caller's callback or future, and opaque to the stages. */
public interface Recipients {

  /**
   * Gives a caller its outcome. It never throws.
   *
   * @return false if the caller had gone
   */
  boolean tell(Object recipient, Object item, @Nullable Object result, @Nullable Throwable error);

  /** Whether the caller has cancelled its future, or completed it itself. */
  boolean isGone(Object recipient);

  /** A recipient that has gone already. */
  Object nobody();

  /** Gets ready to tell a recipient; false if its kind gains nothing by that. */
  boolean prefetch(@Nullable Object recipient);
}
