package io.sluice.bench.handler;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.sluice.bench.fork.Forks;
import io.sluice.bench.input.UsageException;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.RandomAccessFile;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A running {@link HandlerFork}, as its parent sees it. */
final class HandlerProcess {
  private static final long POLL_MILLIS = 20;
  private static final long EXIT_SECONDS = 5;
  private static final int MAX_OUTPUT_BYTES = 4000;

  private final Path answerFile;
  private final Path log;
  private final Process process;
  private final ObjectOutputStream requests;

  HandlerProcess(Forks forks, String classPath) {
    answerFile = forks.scratch().resolve("handler-answer");
    log = forks.scratch().resolve("handler-log");
    List<String> command = forks.java();
    command.addAll(List.of("-cp", classPath, HandlerFork.class.getName(), answerFile.toString()));
    command.add(Long.toString(ProcessHandle.current().pid()));
    try {
      process =
          new ProcessBuilder(command)
              .redirectErrorStream(true)
              .redirectOutput(log.toFile())
              .start();
      requests = new ObjectOutputStream(process.getOutputStream());
    } catch (IOException e) {
      throw new UsageException("cannot run a JVM for the handler: " + e.getMessage(), e);
    }
    forks.onSignal(this::stop);
  }

  /** Lets the JVM close the handler, for which it still needs the compiled classes. */
  private void stop() {
    // Process.destroy would also close the stream of requests, on which the JVM halts.
    process.toHandle().destroy();
    try {
      awaitExit();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  /** Returns the answer to a request, or a string that says why there is none. */
  Object ask(@Nullable Object request) throws InterruptedException {
    try {
      requests.writeObject(request);
      requests.reset();
      requests.flush();
      boolean ended = false;
      while (Files.notExists(answerFile)) {
        if (ended) {
          return whyEnded();
        }
        ended = process.waitFor(POLL_MILLIS, MILLISECONDS);
      }
      try (var in = new ObjectInputStream(Files.newInputStream(answerFile))) {
        return in.readObject();
      } finally {
        Files.delete(answerFile);
      }
    } catch (IOException | ClassNotFoundException e) {
      return process.waitFor(EXIT_SECONDS, SECONDS) ? whyEnded() : e.toString();
    }
  }

  /** The user's code can exit with the status by which the JVM reports a full heap. */
  private String whyEnded() {
    return lastOutput().contains("OutOfMemoryError")
        ? Forks.whyEnded(process)
        : "its JVM ended with status " + process.exitValue();
  }

  /** Gives the JVM a moment for its shutdown hooks. */
  void awaitExit() throws InterruptedException {
    process.waitFor(EXIT_SECONDS, SECONDS);
  }

  void kill() {
    process.destroyForcibly();
  }

  /** Returns the end of what the JVM has printed: a handler may log each of its calls. */
  String lastOutput() {
    try (var file = new RandomAccessFile(log.toFile(), "r")) {
      long skipped = Math.max(0, file.length() - MAX_OUTPUT_BYTES);
      byte[] end = new byte[(int) Math.min(file.length(), MAX_OUTPUT_BYTES)];
      file.seek(skipped);
      file.readFully(end);
      String text = new String(end, Charset.defaultCharset());
      return (skipped == 0 ? text : text.replaceFirst(".*", "...")).strip();
    } catch (IOException e) {
      return "its output cannot be read: " + e;
    }
  }
}
