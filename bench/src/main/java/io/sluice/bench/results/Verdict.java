package io.sluice.bench.results;

/** One target, and what was measured against it, in a file that release 0.1.0 wrote. */
public record Verdict(String subject, String target, double value, String measured, boolean met) {}
