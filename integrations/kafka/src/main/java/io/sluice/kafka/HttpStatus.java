package io.sluice.kafka;

import java.io.IOException;
import java.lang.reflect.Method;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Finds the error status in what an HTTP client has thrown, without depending on that client. */
final class HttpStatus {
  static final int NONE = 0;

  /** As {@code HttpURLConnection} words it, and Kafka's client of an OAuth token endpoint. */
  private static final Pattern IN_MESSAGE =
      Pattern.compile("(?:Server returned HTTP|The|The unexpected) response code:? (\\d{3})\\b");

  /** The usual names. Confluent's registry client has the first. */
  private static final List<String> ACCESSORS =
      List.of("getStatus", "getStatusCode", "getResponseStatusCode", "statusCode", "status");

  private HttpStatus() {}

  /** Returns 400 to 599, or {@link #NONE}. It does not look at the causes. */
  static int of(Throwable error) {
    for (String accessor : ACCESSORS) {
      Object status = call(error, accessor);
      // Spring's status is an object around the number.
      Object number = status == null || status instanceof Integer ? status : call(status, "value");
      if (number instanceof Integer code && isError(code)) {
        return code;
      }
    }
    Matcher text = IN_MESSAGE.matcher(String.valueOf(error.getMessage()));
    int code =
        error instanceof IOException && text.lookingAt() ? Integer.parseInt(text.group(1)) : NONE;
    return isError(code) ? code : NONE;
  }

  private static boolean isError(int code) {
    return code >= 400 && code <= 599;
  }

  private static @Nullable Object call(Object target, String method) {
    try {
      Method accessor = target.getClass().getMethod(method);
      // A public method's class need not be public.
      return accessor.trySetAccessible() ? accessor.invoke(target) : null;
    } catch (ReflectiveOperationException | LinkageError notThatKind) {
      return null;
    }
  }
}
