package io.sluice.kafka;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchIOException;
import static org.assertj.core.api.Assertions.catchThrowable;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.sluice.kafka.fixture.HiddenStatus;
import java.io.EOFException;
import java.io.IOException;
import java.net.Authenticator;
import java.net.ConnectException;
import java.net.HttpURLConnection;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.PasswordAuthentication;
import java.net.Proxy;
import java.net.SocketTimeoutException;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.UnknownHostException;
import java.net.http.HttpClient;
import java.net.http.HttpConnectTimeoutException;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse.BodyHandlers;
import java.util.List;
import java.util.Map;
import javax.net.ssl.SSLHandshakeException;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.common.errors.CorruptRecordException;
import org.apache.kafka.common.errors.DisconnectException;
import org.apache.kafka.common.errors.InvalidConfigurationException;
import org.apache.kafka.common.errors.RetriableException;
import org.apache.kafka.common.errors.SaslAuthenticationException;
import org.apache.kafka.common.errors.SerializationException;
import org.apache.kafka.common.errors.ThrottlingQuotaExceededException;
import org.apache.kafka.common.errors.TimeoutException;
import org.apache.kafka.common.security.oauthbearer.JwtRetrieverException;
import org.apache.kafka.common.security.oauthbearer.internals.secured.HttpJwtRetriever;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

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
    try (var server = new Registry()) {
      assertAll(
          Fault.OUTAGE,
          catchIOException(() -> send(HttpClient.newBuilder(), server.uri("hangs-up"))),
          catchIOException(() -> open(server.uri("hangs-up"))));
      assertAll(Fault.RECORD, catchIOException(() -> open(server.uri("404"))));
      assertAll(Fault.RECORD, catchIOException(() -> open(server.uri("400"))));
      assertAll(Fault.SETUP, catchIOException(() -> open(server.uri("403"))));
      assertAll(Fault.OUTAGE, catchIOException(() -> open(server.uri("503"))));
    }
  }

  @Test
  void aWrongPasswordIsNotTriedForEver() throws Exception {
    var wrong =
        new Authenticator() {
          @Override
          protected PasswordAuthentication getPasswordAuthentication() {
            return new PasswordAuthentication("writer", "wrong".toCharArray());
          }
        };
    try (var server = new Registry()) {
      var client = HttpClient.newBuilder().authenticator(wrong);
      assertAll(Fault.SETUP, catchIOException(() -> send(client, server.uri("401"))));
    }
  }

  @ParameterizedTest
  @CsvSource({"400, SETUP", "401, SETUP", "404, SETUP", "200, SETUP", "429, OUTAGE", "503, OUTAGE"})
  void aTokenThatCannotBeHadIsNeverTheRecordsFault(String status, Fault fault) throws Exception {
    try (var server = new Registry()) {
      var connection =
          (HttpURLConnection) server.uri(status).toURL().openConnection(Proxy.NO_PROXY);
      Throwable failure =
          catchThrowable(() -> HttpJwtRetriever.post(connection, Map.of(), "grant", null, null));

      assertAll(
          fault,
          new JwtRetrieverException(failure),
          new SchemaRegistryOauthTokenRetrieverException(failure));
    }
  }

  @Test
  void otherClientsAreJudgedByTheStatusThatTheirErrorsCarry() {
    assertAll(
        Fault.OUTAGE,
        new SdkException(502),
        new ResponseException(new Status(503)),
        new NotYetException(),
        HiddenStatus.error(522));
    assertAll(Fault.SETUP, new SdkException(407), new ResponseException(new Status(403)));
    assertAll(
        Fault.RECORD,
        new SdkException(404),
        new SdkException(7001),
        new ResponseException(null),
        new IllegalArgumentException("The response code 503 is not one of this field's values"));
  }

  private static void send(HttpClient.Builder client, URI uri) throws Exception {
    var request = HttpRequest.newBuilder(uri).build();
    client.proxy(HttpClient.Builder.NO_PROXY).build().send(request, BodyHandlers.discarding());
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

  /** Has the name of the exception that Confluent's registry client puts around a failed login. */
  private static final class SchemaRegistryOauthTokenRetrieverException extends KafkaException {
    SchemaRegistryOauthTokenRetrieverException(Throwable cause) {
      super("no token", cause);
    }
  }

  public static final class SdkException extends RuntimeException {
    private final int statusCode;

    SdkException(int statusCode) {
      this.statusCode = statusCode;
    }

    public int statusCode() {
      return statusCode;
    }
  }

  public static final class NotYetException extends RetriableException {
    public int statusCode() {
      return 404;
    }
  }

  public record Status(int value) {}

  public static final class ResponseException extends RuntimeException {
    private final Status status;

    ResponseException(Status status) {
      this.status = status;
    }

    public Status getStatusCode() {
      return status;
    }
  }

  /** Answers with the status that the path names, and hangs up at any other path. */
  private static final class Registry implements AutoCloseable {
    private final HttpServer server =
        HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);

    Registry() throws IOException {
      server.createContext("/", Registry::answer);
      server.start();
    }

    private static void answer(HttpExchange exchange) throws IOException {
      try (exchange) {
        String name = exchange.getRequestURI().getPath().substring(1);
        if (name.matches("\\d+")) {
          exchange.getRequestBody().readAllBytes();
          exchange.getResponseHeaders().add("WWW-Authenticate", "Basic realm=\"schemas\"");
          exchange.sendResponseHeaders(Integer.parseInt(name), -1);
        }
      }
    }

    URI uri(String name) throws URISyntaxException {
      InetSocketAddress address = server.getAddress();
      return new URI(
          "http", null, address.getHostString(), address.getPort(), "/" + name, null, null);
    }

    @Override
    public void close() {
      server.stop(0);
    }
  }

  private static void assertAll(Fault fault, Throwable... errors) {
    for (Throwable error : errors) {
      var wrapped = new SerializationException("cannot read", new IllegalStateException(error));
      assertThat(List.of(Fault.of(error), Fault.of(wrapped))).as("%s", error).containsOnly(fault);
    }
  }
}
