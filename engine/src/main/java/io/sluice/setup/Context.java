package io.sluice.setup;

import io.sluice.metrics.Metrics;
import io.sluice.wait.Clock;

/**
 * What all of an engine's stages share, and none of them replaces.
 *
 * @param clock the time of lingers, rates, backoffs and time-outs, which the user may inject
 * @param realTime the time by which threads share out the work, which passes whatever the clock
 *     does
 */
public record Context(
    String name,
    UserCode code,
    Clock clock,
    Clock realTime,
    Recipients recipients,
    Errors errors,
    Metrics metrics) {}
