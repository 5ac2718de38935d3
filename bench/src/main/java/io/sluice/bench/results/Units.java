package io.sluice.bench.results;

import java.util.Locale;

/** Prints figures to about three digits, the same in every locale. */
public final class Units {
  private Units() {}

  public static String count(long count) {
    return String.format(Locale.ROOT, "%,d", count);
  }

  public static String count(long count, String noun) {
    return count(count) + " " + noun + (count == 1 ? "" : "s");
  }

  public static String number(double value) {
    int decimals = value >= 99.95 ? 0 : value >= 9.995 ? 1 : 2;
    return String.format(Locale.ROOT, "%,." + decimals + "f", value);
  }

  public static String rate(double perSecond) {
    if (perSecond >= 1e6) {
      return number(perSecond / 1e6) + " M";
    }
    return perSecond >= 1e3 ? number(perSecond / 1e3) + " k" : number(perSecond);
  }

  public static String nanos(double nanos) {
    if (nanos >= 1e9) {
      return number(nanos / 1e9) + " s";
    }
    if (nanos >= 1e6) {
      return number(nanos / 1e6) + " ms";
    }
    return nanos >= 1e3 ? number(nanos / 1e3) + " us" : Math.round(nanos) + " ns";
  }

  public static String megabytes(double bytes) {
    return number(Math.max(0, bytes) / 1e6) + " MB";
  }

  public static String kilobytes(double bytes) {
    return number(Math.max(0, bytes) / 1e3) + " kB";
  }

  public static String percent(double share) {
    return String.format(Locale.ROOT, "%.1f%%", 100 * share);
  }

  public static String ratio(double ratio) {
    return number(ratio) + "x";
  }
}
