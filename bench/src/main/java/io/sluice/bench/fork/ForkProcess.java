package io.sluice.bench.fork;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.sluice.bench.input.UsageException;
import io.sluice.bench.load.Mode;
import io.sluice.bench.load.TimeShare;
import io.sluice.bench.load.Trial;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/**
 * A JVM that runs {@link Fork}, and the files that carry its request, its answer and its output.
 */
final class ForkProcess {
  private final ForkRequest request;
  private final TimeShare share;
  private final Process process;

  /**
   * Starts it.
   *
   * @param java the start of its command line, up to the class path
   */
  @SuppressWarnings("FutureReturnValueIgnored") // The folder is gone only if nobody waits any more.
  ForkProcess(List<String> java, ForkRequest request, TimeShare share) throws IOException {
    this.request = request;
    this.share = share;
    try (var out = new ObjectOutputStream(Files.newOutputStream(file("request")))) {
      out.writeObject(request.entrant());
      out.writeObject(request.trial());
      out.writeObject(share);
    }
    process =
        new ProcessBuilder(command(java))
            .redirectInput(file("request").toFile())
            .redirectErrorStream(true)
            .redirectOutput(file("log").toFile())
            .start();
    if (!share.isAlone()) {
      process.onExit().thenRun(share::endWarmUp);
    }
  }

  private Path file(String kind) {
    return Path.of(share.folder(), kind + "-" + share.place());
  }

  private List<String> command(List<String> java) {
    List<String> command = new ArrayList<>(java);
    if (request.trial().mode() == Mode.FOOTPRINT) {
      // Filling the heap is how it finds out how many instances fit.
      command.add("-XX:-ExitOnOutOfMemoryError");
    }
    command.addAll(List.of("-cp", request.engine().classPath()));
    command.addAll(List.of(Fork.class.getName(), file("answer").toString()));
    command.add(Long.toString(ProcessHandle.current().pid()));
    return command;
  }

  String name() {
    return request.name();
  }

  /** Waits for several times as long as it should take, and returns whether it has ended. */
  boolean await() throws InterruptedException {
    Trial trial = request.trial();
    Duration planned = trial.warmup().plus(trial.duration()).plus(trial.handlerCost());
    Duration limit = planned.multipliedBy(share.places()).plus(Fork.PATIENCE).multipliedBy(4);
    return process.waitFor(limit.toSeconds(), SECONDS);
  }

  void destroy() {
    process.destroyForcibly();
  }

  String output() throws IOException {
    return new String(Files.readAllBytes(file("log")), Charset.defaultCharset());
  }

  /** Returns what it has found, or throws why it found nothing. */
  <T> T answer(Class<T> expected) throws IOException, ClassNotFoundException {
    Object answer = readAnswer();
    if (!expected.isInstance(answer)) {
      throw new UsageException(name() + " failed: " + answer);
    }
    return expected.cast(answer);
  }

  private Object readAnswer() throws IOException, ClassNotFoundException {
    if (process.exitValue() != 0) {
      return Forks.whyEnded(process);
    }
    try (var in = new ObjectInputStream(Files.newInputStream(file("answer")))) {
      return in.readObject();
    }
  }
}
