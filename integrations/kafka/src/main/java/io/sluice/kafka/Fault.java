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

  /** These wrap whatever kept a client from its OAuth token, with which no record has to do. */
  private static final Set<String> LOGIN_ERRORS =
      Set.of("SchemaRegistryOauthTokenRetrieverException", "JwtRetrieverException");

  /** How the JDK's {@code HttpClient} says that its {@code Authenticator}'s password is wrong. */
  private static final String REFUSED_PASSWORD = "too many authentication attempts";

  static Fault of(Throwable error) {
    boolean outage = false;
    boolean inLogin = false;
    Set<Throwable> seen = Collections.newSetFromMap(new IdentityHashMap<>());
    for (Throwable cause = error; cause != null && seen.add(cause); cause = cause.getCause()) {
      int status = HttpStatus.of(cause);
      if (isRefusal(cause) || status == 401 || status == 403 || status == 407) {
        return SETUP;
      }
      outage |= isOutage(cause, status);
      inLogin |= LOGIN_ERRORS.contains(cause.getClass().getSimpleName());
    }
    return outage ? OUTAGE : inLogin ? SETUP : RECORD;
  }

  private static boolean isRefusal(Throwable cause) {
    return isAny(cause, SETUP_ERRORS)
        || (cause instanceof IOException
            && String.valueOf(cause.getMessage()).startsWith(REFUSED_PASSWORD));
  }

  private static boolean isOutage(Throwable cause, int status) {
    return status == 408
        || status == 429
        || status >= 500
        || HTTP_OUTAGES.contains(cause.getClass().getSimpleName())
        || (status == HttpStatus.NONE && isFailedRequest(cause))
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

  private static boolean isAny(Throwable cause, List<Class<? extends Throwable>> types) {
    return types.stream().anyMatch(type -> type.isInstance(cause));
  }
}
