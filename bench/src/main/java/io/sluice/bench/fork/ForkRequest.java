package io.sluice.bench.fork;

import io.sluice.bench.contenders.Entrant;
import io.sluice.bench.load.Trial;

/**
 * What one fork is to run.
 *
 * @param name names it in errors and in the histogram log
 */
public record ForkRequest(Engine engine, Entrant entrant, Trial trial, String name) {}
