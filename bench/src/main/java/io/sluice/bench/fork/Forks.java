package io.sluice.bench.fork;

import static java.util.stream.Collectors.joining;

import com.google.common.base.Ascii;
import io.sluice.bench.contenders.Entrant;
import io.sluice.bench.input.UsageException;
import io.sluice.bench.load.Footprint;
import io.sluice.bench.load.Measurement;
import io.sluice.bench.load.Mode;
import io.sluice.bench.load.TimeShare;
import io.sluice.bench.load.Trial;
import io.sluice.bench.progress.StatusLine;
import java.io.File;
import java.io.IOException;
import java.io.PrintWriter;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.HdrHistogram.Histogram;

/**
 * Runs trials, each in a JVM of its own, so that no contender inherits another's compiled code or
 * heap. Shows progress on a terminal, and passes on what a fork prints.
 */
public final class Forks implements AutoCloseable {
  private static final int OUT_OF_MEMORY_STATUS = 3;
  private static final int STATUS_WIDTH = 79;
  private static final String ONE_LINE_LOG =
      "-Djava.util.logging.SimpleFormatter.format=%4$s: %5$s%6$s%n";

  private final PrintWriter err;
  private final List<String> jvmOptions =
      JvmOptions.forFork(ManagementFactory.getRuntimeMXBean().getInputArguments());
  private final Set<String> relayed = new HashSet<>();
  private final List<Histogram> latencies = new ArrayList<>();
  private final Path scratch;
  private final Thread cleaner = new Thread(this::cleanUp);
  private volatile Runnable stopFork = () -> {};

  public Forks(PrintWriter err) {
    this.err = err;
    try {
      scratch = Files.createTempDirectory("sluice-bench");
    } catch (IOException e) {
      throw new UsageException("cannot make a temporary folder: " + e.getMessage(), e);
    }
    Runtime.getRuntime().addShutdownHook(cleaner);
  }

  /** Returns a folder for files that the forks read. It is deleted on close. */
  public Path scratch() {
    return scratch;
  }

  /** Says how to stop a fork if this JVM is told to end, before {@link #scratch} is deleted. */
  public void onSignal(Runnable stop) {
    stopFork = stop;
  }

  public List<String> jvmOptions() {
    return jvmOptions;
  }

  /** Returns the latencies of all trials so far, each tagged with its trial's name. */
  public List<Histogram> latencies() {
    return latencies;
  }

  /** Runs a trial on the current engine. */
  public Measurement measure(Entrant entrant, Trial trial, String name, String progress)
      throws InterruptedException {
    return measure(List.of(new ForkRequest(Engine.current(), entrant, trial, name)), progress)
        .get(0);
  }

  /**
   * Runs one trial, or several that take turns; see {@link TimeShare}.
   *
   * @param progress says how far the command has come
   */
  public List<Measurement> measure(List<ForkRequest> requests, String progress)
      throws InterruptedException {
    List<Measurement> measurements = ask(Measurement.class, requests, progress);
    for (int place = 0; place < requests.size(); place++) {
      keep(measurements.get(place), requests.get(place).name());
    }
    return measurements;
  }

  /** Adds a measurement's latencies to {@link #latencies}, and returns the measurement. */
  public Measurement keep(Measurement measurement, String name) {
    for (Histogram interval : measurement.latencies()) {
      interval.setTag(name.replaceAll("[ ,]+", "_"));
      latencies.add(interval);
    }
    return measurement;
  }

  /** Runs a trial of {@link Mode#FOOTPRINT}. */
  public Footprint footprint(ForkRequest request, String progress) throws InterruptedException {
    return ask(Footprint.class, List.of(request), progress).get(0);
  }

  private <T> List<T> ask(Class<T> expected, List<ForkRequest> requests, String progress)
      throws InterruptedException {
    String names = requests.stream().map(ForkRequest::name).collect(joining(", "));
    List<ForkProcess> forks = new ArrayList<>();
    try {
      String folder = Files.createTempDirectory(scratch, "round").toString();
      StatusLine line = show(progress + " " + names);
      try (line) {
        for (ForkRequest request : requests) {
          var share = new TimeShare(folder, forks.size(), requests.size());
          forks.add(new ForkProcess(java(), request, share));
        }
        for (ForkProcess fork : forks) {
          if (!fork.await()) {
            // It may be waiting for another that hangs.
            throw new UsageException(names + " failed: a JVM did not end");
          }
        }
      } finally {
        forks.forEach(ForkProcess::destroy);
        for (ForkProcess fork : forks) {
          relay(fork.name(), fork.output());
        }
      }
      List<T> answers = new ArrayList<>();
      for (ForkProcess fork : forks) {
        answers.add(fork.answer(expected));
      }
      return answers;
    } catch (IOException | ClassNotFoundException e) {
      throw new UsageException(names + ": cannot run a JVM for it: " + e.getMessage(), e);
    }
  }

  /** Shows how far the command has come, until the line is closed. */
  public StatusLine show(String status) {
    // A line that wraps could not be erased.
    return StatusLine.show(err, () -> Ascii.truncate(status, STATUS_WIDTH, ""));
  }

  /** Explains a fork that has ended without an answer. */
  public static String whyEnded(Process process) {
    return process.exitValue() == OUT_OF_MEMORY_STATUS
        ? "it ran out of memory; give it a larger heap, as in JAVA_OPTS=-Xmx2g"
        : "its JVM ended with status " + process.exitValue();
  }

  /** Returns the start of a fork's command line, up to its class path, as a list to add to. */
  public List<String> java() {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.add(ONE_LINE_LOG);
    command.addAll(jvmOptions);
    return command;
  }

  private void relay(String name, String output) {
    if (!output.isBlank() && relayed.add(output)) {
      err.println(name + ": " + output.strip());
    }
  }

  private void cleanUp() {
    stopFork.run();
    deleteScratch();
  }

  private void deleteScratch() {
    delete(scratch.toFile());
  }

  private static void delete(File file) {
    File[] children = file.listFiles();
    if (children != null) {
      List.of(children).forEach(Forks::delete);
    }
    file.delete();
  }

  @Override
  public void close() {
    deleteScratch();
    try {
      Runtime.getRuntime().removeShutdownHook(cleaner);
    } catch (IllegalStateException exiting) {
      // The hook is running already, and finds nothing left to do.
    }
  }
}
