package io.sluice.kafka;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchIOException;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.EOFException;
import java.io.IOException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.SocketTimeoutException;
import java.net.URI;
import java.net.UnknownHostException;
import java.net.http.HttpClient;
import java.net.http.HttpConnectTimeoutException;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse.BodyHandlers;
import java.util.List;
import javax.net.ssl.SSLHandshakeException;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.common.errors.CorruptRecordException;
import org.apache.kafka.common.errors.DisconnectException;
import org.apache.kafka.common.errors.InvalidConfigurationException;
import org.apache.kafka.common.errors.SaslAuthenticationException;
import org.apache.kafka.common.errors.SerializationException;
import org.apache.kafka.common.errors.ThrottlingQuotaExceededException;
import org.apache.kafka.common.errors.TimeoutException;
import org.junit.jupiter.api.Test;

class FaultTest {
  @Test
  void aServiceThatCannotBeReachedIsAnOutage() {
    assertAll(
        Fault.OUTAGE,
        new TimeoutException(),
        new DisconnectException(),
        new ThrottlingQuotaExceededException("429"),
        new ConnectException(),
        new SocketTimeoutException(),
        new UnknownHostException(),
        new HttpConnectTimeoutException("slow"),
        new RestClientException(500),
        new RestClientException(503),
        new RestClientException(429),
        new java.util.concurrent.TimeoutException());
  }

  @Test
  void theJdksHttpClientsAreJudgedByWhatTheServerDid() throws Exception {
    var server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    server.createContext("/known", HttpExchange::close);
    for (int status : new int[] {400, 403, 503}) {
      server.createContext("/" + status, exchange -> exchange.sendResponseHeaders(status, -1));
    }
    server.start();
    try {
      var root =
          new URI(
              "http",
              null,
              server.getAddress().getHostString(),
              server.getAddress().getPort(),
              "/",
              null,
              null);
      var client = HttpClient.newBuilder().proxy(HttpClient.Builder.NO_PROXY).build();
      var request = HttpRequest.newBuilder(root.resolve("known")).build();

      assertAll(
          Fault.OUTAGE,
          catchIOException(() -> client.send(request, BodyHandlers.discarding())),
          catchIOException(() -> open(root.resolve("known"))));
      assertAll(Fault.RECORD, catchIOException(() -> open(root.resolve("unknown"))));
      assertAll(Fault.RECORD, catchIOException(() -> open(root.resolve("400"))));
      assertAll(Fault.SETUP, catchIOException(() -> open(root.resolve("403"))));
      assertAll(Fault.OUTAGE, catchIOException(() -> open(root.resolve("503"))));
    } finally {
      server.stop(0);
    }
  }

  private static void open(URI uri) throws IOException {
    uri.toURL().openConnection(Proxy.NO_PROXY).getInputStream().close();
  }

  @Test
  void aRefusalIsTheSetUpsFault() {
    assertAll(
        Fault.SETUP,
        new SaslAuthenticationException("401"),
        new AuthorizationException("403"),
        new InvalidConfigurationException("Unauthorized"),
        new SSLHandshakeException("unknown issuer"),
        new NoClassDefFoundError(),
        new RestClientException(401),
        new TimeoutException(new AuthorizationException("403")));
  }

  @Test
  void whatAParserThrowsMayBeTheRecordsFault() {
    assertAll(
        Fault.RECORD,
        new SerializationException("Unknown magic byte!"),
        new NumberFormatException(),
        new IOException("unexpected token"),
        new EOFException(),
        new RestClientException(404),
        new CorruptRecordException(),
        new StackOverflowError());
  }

  @Test
  void causesMayFormALoop() {
    var first = new IllegalStateException();
    first.initCause(new IllegalStateException(first));
    assertAll(Fault.RECORD, first);
  }

  /** Has the name and the method of the exception of Confluent's registry client. */
  public static final class RestClientException extends Exception {
    private final int status;

    RestClientException(int status) {
      this.status = status;
    }

    public int getStatus() {
      return status;
    }
  }

  private static void assertAll(Fault fault, Throwable... errors) {
    for (Throwable error : errors) {
      var wrapped = new SerializationException("cannot read", new IllegalStateException(error));
      assertThat(List.of(Fault.of(error), Fault.of(wrapped))).as("%s", error).containsOnly(fault);
    }
  }
}
