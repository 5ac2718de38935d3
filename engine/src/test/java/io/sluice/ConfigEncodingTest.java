package io.sluice;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sluice.testing.EngineFixture;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A name in a file that is not Unicode is read rightly, or a message blames the encoding. */
class ConfigEncodingTest extends EngineFixture {
  @TempDir Path folder;

  private SluiceConfig load(String text, Charset charset) throws IOException {
    return SluiceConfig.load(Files.writeString(folder.resolve("a.properties"), text, charset));
  }

  @ParameterizedTest
  @CsvSource({
    "windows-1251, заказы",
    "windows-1251, eu-мир",
    "windows-1251, ordersЗаказы",
    "KOI8-R, заказы",
    "IBM866, заказы",
    "windows-1253, παραγγελίες",
    "windows-1255, הזמנות",
    "GBK, 订单",
    "GBK, api订单v2",
    "GBK, 单",
    "Big5, 訂單",
    "EUC-KR, 주문",
    "EUC-JP, 注文",
    "Shift_JIS, 注文",
    "Shift_JIS, 配送",
    "Shift_JIS, テスト",
    // Its last byte is a backslash, which would join the next line to the name.
    "Shift_JIS, 注文表"
  })
  void anotherScriptIsRefusedUntilItIsSavedAsUtf8(Charset charset, String name) throws IOException {
    String text = "# " + name + "\r\n\r\nname = " + name + "\r\nworkers = 2\r\n";

    assertThatThrownBy(() -> load(text, charset))
        .isInstanceOf(ConfigException.class)
        .hasMessageContainingAll("line 3 is in an encoding other than", "save the file as UTF-8");
    assertThat(load(text, StandardCharsets.UTF_8).name()).isEqualTo(name);
    assertThat(logs.warnings()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"Größe", "été à Noël", "ação", "hääyö", "þýðing", "«créée»", "“l’œuvre” – 5 €"})
  void aWesternNameIsRead(String name) throws IOException {
    String text = "\u00a0\u00a0name\u00a0=\u00a0" + name;

    assertThat(load(text, Charset.forName("windows-1252")).name()).isEqualTo(name);
  }

  @ParameterizedTest
  @CsvSource({
    "windows-1250, zamówień",
    "windows-1254, sipariş",
    "Shift_JIS, 本",
    "GBK, 系统",
    "GBK, 实时api",
    "GBK, 目录",
    "GBK, api目录",
    "GBK, 楼盲-v2",
    "GBK, 专注",
    "GBK, 小写",
    "GBK, 模",
    "windows-1251, Её"
  })
  void aNameThatPassesForWesternOrUtf8GetsAWarning(Charset charset, String name)
      throws IOException {
    String read = load("name = " + name, charset).name();

    assertThat(logs.warnings()).singleElement().asString().contains("encoding", read, "UTF-8");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"база", "été", "µ-orders", "Größe", "βάση", "系统", "à la carte", "area-m²", "42"})
  void aNameInUtf8GetsNoWarning(String name) throws IOException {
    assertThat(load("name = " + name, StandardCharsets.UTF_8).name()).isEqualTo(name);
    assertThat(logs.warnings()).isEmpty();
  }

  /** The last byte of each is a backslash. */
  @ParameterizedTest
  @ValueSource(strings = {"表", "api表", "能"})
  void aRefusalOfGuessedTextNamesTheEncoding(String name) {
    assertThatThrownBy(() -> load("name = " + name + "\r\n", Charset.forName("Shift_JIS")))
        .isInstanceOf(ConfigException.class)
        .hasMessageContainingAll("encoding", "save the file as UTF-8");
  }

  @ParameterizedTest
  @CsvSource({"windows-1251, заказы", "GBK, 订单", "Shift_JIS, 注文表"})
  void commentsMayBeInAnyEncoding(Charset charset, String comment) throws IOException {
    String text = "# %1$s\nname = orders # %1$s\nworkers = 2\n".formatted(comment);

    assertThat(load(text, charset))
        .isEqualTo(SluiceConfig.defaults().withName("orders").withWorkers(2));
    assertThat(logs.warnings()).isEmpty();
  }
}
