package io.sluice.bench.report;

import com.google.gson.Gson;
import com.google.gson.GsonBuilder;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParseException;
import com.google.gson.JsonPrimitive;
import io.sluice.bench.input.UsageException;
import io.sluice.bench.results.MayBeAbsent;
import io.sluice.bench.results.Results;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.Reader;
import java.lang.reflect.RecordComponent;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Results as JSON, and back. */
final class JsonReport {
  private static final Gson GSON =
      new GsonBuilder().setPrettyPrinting().disableHtmlEscaping().create();

  private JsonReport() {}

  static String of(Results results) {
    return GSON.toJson(results) + "\n";
  }

  static Results read(Path file) {
    try (Reader in = new InputStreamReader(Files.newInputStream(file), StandardCharsets.UTF_8)) {
      if (!(GSON.fromJson(in, JsonElement.class) instanceof JsonObject json
          && json.get("format") instanceof JsonPrimitive format)) {
        throw notResults(file);
      }
      if (!format.equals(new JsonPrimitive(Results.FORMAT))) {
        throw new UsageException(
            file + ": has format " + format + ", and this version reads " + Results.FORMAT);
      }
      Results results = GSON.fromJson(json, Results.class);
      if (!isWhole(results)) {
        throw notResults(file);
      }
      return results;
    } catch (JsonParseException e) {
      throw notResults(file);
    } catch (IOException e) {
      throw new UsageException(
          file + (Files.notExists(file) ? ": no such file" : ": cannot be read"), e);
    }
  }

  /** Gson leaves null whatever a file lacks. */
  private static boolean isWhole(@Nullable Object value) {
    if (value instanceof List<?> list) {
      return list.stream().allMatch(JsonReport::isWhole);
    }
    if (value instanceof Record) {
      return Arrays.stream(value.getClass().getRecordComponents())
          .allMatch(component -> isWhole(value, component));
    }
    return value != null;
  }

  private static boolean isWhole(Object owner, RecordComponent component) {
    try {
      Object value = component.getAccessor().invoke(owner);
      return value == null ? component.isAnnotationPresent(MayBeAbsent.class) : isWhole(value);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError(component.toString(), e);
    }
  }

  private static UsageException notResults(Path file) {
    return new UsageException(file + ": does not hold whole results as --json writes them");
  }
}
