package dev.virga.system.rig;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.virga.cluster.ClusterConfig;
import dev.virga.dist.Virga;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.util.Map;

/** One run of {@code virga admin}, in this process. */
public record Admin(int status, String output, String errors) {
  public static Admin run(ClusterConfig cluster, String arguments) {
    return run(
        Map.of(
            "VIRGA_ZOOKEEPER",
            cluster.ensemble(),
            "VIRGA_SERVICE",
            cluster.service(),
            "VIRGA_TIMEOUT",
            "30s"),
        arguments);
  }

  public static Admin run(Map<String, String> environment, String arguments) {
    StringWriter out = new StringWriter();
    StringWriter err = new StringWriter();
    int status =
        Virga.commandLine("admin", environment)
            .setOut(new PrintWriter(out))
            .setErr(new PrintWriter(err))
            .execute(("admin " + arguments).split(" ", -1));
    return new Admin(status, out.toString(), err.toString());
  }

  /** The output of a run that must have succeeded. */
  public String ok() {
    assertThat(status).as("%s%s", output, errors).isZero();
    return output;
  }

  public JsonNode json() {
    try {
      return new ObjectMapper().readTree(output);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
