package io.sluice.settings;

/** Input that cannot be used. The message lacks its subject: "has no unit", "does not exist". */
public final class BadInputException extends Exception {
  private static final long serialVersionUID = 1L;

  public BadInputException(String complaint) {
    super(complaint, null, false, false);
  }

  static BadInputException outOfRange() {
    return new BadInputException("is out of range");
  }
}
