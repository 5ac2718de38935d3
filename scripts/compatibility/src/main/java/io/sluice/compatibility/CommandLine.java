package io.sluice.compatibility;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** One version of Sluice's command line, which runs in {@code folder}. */
record CommandLine(String name, String classPath, Path folder) {

  /** Runs a command that must succeed, and returns its standard output. */
  String run(String... arguments) throws IOException, InterruptedException {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(List.of("-XX:TieredStopAtLevel=1", "--enable-native-access=ALL-UNNAMED"));
    command.addAll(List.of("-Dfile.encoding=UTF-8", "-cp", classPath, "io.sluice.bench.Bench"));
    command.addAll(List.of(arguments));
    Path output = folder.resolve("output");
    Path errors = folder.resolve("errors");
    int status =
        new ProcessBuilder(command)
            .directory(folder.toFile())
            .redirectOutput(output.toFile())
            .redirectError(errors.toFile())
            .start()
            .waitFor();
    if (status != 0) {
      // The other arguments may hold a database's password.
      throw new IOException(
          "%s: %s exited with %d: %s"
              .formatted(name, arguments[0], status, Files.readString(errors)));
    }
    return Files.readString(output);
  }
}
