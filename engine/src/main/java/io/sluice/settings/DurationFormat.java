package io.sluice.settings;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A number and a unit: {@code 5ms}, {@code 5 ms}, {@code 1.5s}. At most 365 days. */
public enum DurationFormat implements Format<Duration> {
  ZERO_OR_MORE(Duration.ZERO),
  POSITIVE(Duration.ofNanos(1));

  private static final Duration MAX = Duration.ofDays(365);
  private static final long NANOS_PER_SECOND = 1_000_000_000L;
  private static final Pattern DURATION =
      Pattern.compile("(" + CountFormat.DIGITS + "(?:\\.[0-9]+)?|\\.[0-9]+)\\h*(\\p{L}*)");

  // Largest first, for print(). Micro is U+00B5 as typed, and U+03BC after a change of case.
  private static final List<Unit> UNITS =
      List.of(
          new Unit("d", "days?", 86_400 * NANOS_PER_SECOND),
          new Unit("h", "hrs?|hours?", 3_600 * NANOS_PER_SECOND),
          new Unit("min", "m|mins|minutes?", 60 * NANOS_PER_SECOND),
          new Unit("s", "secs?|seconds?", NANOS_PER_SECOND),
          new Unit("ms", "msecs?|millis|milliseconds?", 1_000_000),
          new Unit("us", "[\u00b5\u03bc]s|usecs?|micros|microseconds?", 1_000),
          new Unit("ns", "nsecs?|nanos|nanoseconds?", 1));

  private record Unit(String symbol, String otherNames, long nanos) {}

  private final Duration min;

  DurationFormat(Duration min) {
    this.min = min;
  }

  @Override
  public Duration parse(String text) throws BadInputException {
    Matcher parts = DURATION.matcher(text);
    if (!parts.matches()) {
      throw new BadInputException("is not a duration such as 5ms or 1.5s");
    }
    BigDecimal nanos =
        new BigDecimal(parts.group(1).replace("_", ""))
            .multiply(BigDecimal.valueOf(unitNanos(parts.group(2).toLowerCase(Locale.ROOT))));
    if (nanos.stripTrailingZeros().scale() > 0) {
      throw new BadInputException("is finer than a nanosecond");
    }
    try {
      return Duration.ofNanos(nanos.longValueExact());
    } catch (ArithmeticException tooLarge) {
      throw BadInputException.outOfRange();
    }
  }

  private static long unitNanos(String name) throws BadInputException {
    for (Unit unit : UNITS) {
      if (name.equals(unit.symbol()) || name.matches(unit.otherNames())) {
        return unit.nanos();
      }
    }
    throw new BadInputException(name.isEmpty() ? "has no unit" : "has an unknown unit");
  }

  @Override
  public Duration check(Duration duration) throws BadInputException {
    if (duration.compareTo(min) < 0 || duration.compareTo(MAX) > 0) {
      throw BadInputException.outOfRange();
    }
    return duration;
  }

  @Override
  public String print(Duration duration) {
    if (duration.isZero()) {
      return "0ms";
    }
    // Error messages print refused durations, whose nanoseconds may overflow a long.
    BigInteger nanos =
        BigInteger.valueOf(duration.getSeconds())
            .multiply(BigInteger.valueOf(NANOS_PER_SECOND))
            .add(BigInteger.valueOf(duration.getNano()));
    Unit largest =
        UNITS.stream()
            .filter(unit -> nanos.mod(BigInteger.valueOf(unit.nanos())).signum() == 0)
            .findFirst()
            .orElseThrow();
    return nanos.divide(BigInteger.valueOf(largest.nanos())) + largest.symbol();
  }

  @Override
  public String allowed() {
    return print(min) + " to " + print(MAX) + " (units: ns, us, ms, s, min, h, d)";
  }
}
