package io.sluice.setup;

/** An answer that is an error. No result is of this type, so one array can hold both. */
public record Failure(Throwable error, boolean timedOut) {

  public Failure(Throwable error) {
    this(error, false);
  }
}
