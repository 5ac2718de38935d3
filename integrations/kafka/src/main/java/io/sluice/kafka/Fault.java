package io.sluice.kafka;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.SocketException;
import java.net.UnknownHostException;
import java.nio.channels.ClosedChannelException;
import java.util.Arrays;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeoutException;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLHandshakeException;
import javax.net.ssl.SSLPeerUnverifiedException;
import javax.security.auth.login.LoginException;
import org.apache.kafka.common.config.ConfigException;
import org.apache.kafka.common.errors.AuthenticationException;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.common.errors.CorruptRecordException;
import org.apache.kafka.common.errors.InterruptException;
import org.apache.kafka.common.errors.InvalidConfigurationException;
import org.apache.kafka.common.errors.RetriableException;

/**
 * Where the fault lies when a record cannot be read. The whole chain of causes counts, because a
 * schema registry's client wraps a refused connection in the same exception as a garbled record.
 */
enum Fault {
  /** Nothing says that it is not the record's. */
  RECORD,

  /** A service cannot be reached, and the same call may work later. */
  OUTAGE,

  /** A login, a permission, a setting or the JVM is wrong, and somebody has to put it right. */
  SETUP;

  private static final List<Class<? extends Throwable>> SETUP_ERRORS =
      List.of(
          AuthenticationException.class,
          AuthorizationException.class,
          InvalidConfigurationException.class,
          ConfigException.class,
          LoginException.class,
          SSLHandshakeException.class,
          SSLPeerUnverifiedException.class,
          LinkageError.class,
          OutOfMemoryError.class);

  /** Not every {@code IOException}: parsers throw those at bad input. */
  private static final List<Class<? extends Throwable>> OUTAGE_ERRORS =
      List.of(
          RetriableException.class,
          SocketException.class,
          UnknownHostException.class,
          ClosedChannelException.class,
          SSLException.class,
          TimeoutException.class,
          InterruptedIOException.class,
          InterruptedException.class,
          InterruptException.class);

  /** By name, since the runtime may lack their module or library. */
  private static final Set<String> HTTP_OUTAGES =
      Set.of("HttpTimeoutException", "HttpConnectTimeoutException", "NoHttpResponseException");

  /** The JDK's HTTP clients throw a plain {@code IOException} when a server hangs up. */
  private static final List<String> HTTP_CLIENT_PACKAGES =
      List.of("jdk.internal.net.http.", "sun.net.www.http.", "sun.net.www.protocol.http.");

  private static final Pattern URL_CONNECTION_STATUS =
      Pattern.compile("Server returned HTTP response code: (\\d{3})");

  static Fault of(Throwable error) {
    Fault fault = RECORD;
    Set<Throwable> seen = Collections.newSetFromMap(new IdentityHashMap<>());
    for (Throwable cause = error; cause != null && seen.add(cause); cause = cause.getCause()) {
      int status = httpStatus(cause);
      if (isAny(cause, SETUP_ERRORS) || status == 401 || status == 403) {
        return SETUP;
      } else if (status == 0 ? isOutage(cause) : status == 408 || status == 429 || status >= 500) {
        fault = OUTAGE;
      }
    }
    return fault;
  }

  private static boolean isOutage(Throwable cause) {
    return HTTP_OUTAGES.contains(cause.getClass().getSimpleName())
        || isFailedRequest(cause)
        || (isAny(cause, OUTAGE_ERRORS) && !(cause instanceof CorruptRecordException));
  }

  /** Not a 404, which is how a registry answers a record's unknown schema. */
  private static boolean isFailedRequest(Throwable cause) {
    return cause instanceof IOException
        && !(cause instanceof FileNotFoundException)
        && Arrays.stream(cause.getStackTrace())
            .anyMatch(
                frame -> HTTP_CLIENT_PACKAGES.stream().anyMatch(frame.getClassName()::startsWith));
  }

  /**
   * The status that {@code HttpURLConnection} or Confluent's registry client reports, or else 0.
   */
  private static int httpStatus(Throwable cause) {
    if (cause instanceof IOException) {
      Matcher status = URL_CONNECTION_STATUS.matcher(String.valueOf(cause.getMessage()));
      return status.lookingAt() ? Integer.parseInt(status.group(1)) : 0;
    }
    if (!cause.getClass().getSimpleName().equals("RestClientException")) {
      return 0;
    }
    try {
      return cause.getClass().getMethod("getStatus").invoke(cause) instanceof Integer status
          ? status
          : 0;
    } catch (ReflectiveOperationException anotherLibrarys) {
      return 0;
    }
  }

  private static boolean isAny(Throwable cause, List<Class<? extends Throwable>> types) {
    return types.stream().anyMatch(type -> type.isInstance(cause));
  }
}
