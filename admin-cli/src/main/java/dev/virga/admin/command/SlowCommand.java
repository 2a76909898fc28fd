package dev.virga.admin.command;

import dev.virga.admin.connect.Cluster;
import dev.virga.admin.connect.NodeChoice;
import dev.virga.admin.connect.NodeSession;
import dev.virga.admin.output.Answer;
import dev.virga.admin.output.Formats;
import dev.virga.admin.output.Screen;
import dev.virga.admin.output.Table;
import java.io.IOException;
import java.util.Comparator;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "slow",
    description = "Finds commands that visit many elements (lqdetect).",
    footer =
        "%nExample:%n  virga admin slow start --threshold 1000%n  virga admin slow%n  virga admin slow stop")
public final class SlowCommand extends ClusterCommand {
  private static final Pattern SAMPLE = Pattern.compile("([0-9:.]+) (\\S+) <([0-9]+)> (.*)");

  private record Sample(String node, String time, String client, long elements, String command) {}

  private record Findings(boolean running, List<Sample> samples) {}

  @Parameters(
      arity = "0..1",
      paramLabel = "start|stop|show",
      description = "What to do (default: show).")
  String action = "show";

  @Option(
      names = "--threshold",
      paramLabel = "N",
      description = "For start: how many elements are many (default: 4000).")
  int threshold;

  @Mixin NodeChoice nodes = new NodeChoice();

  @Override
  boolean run(Cluster cluster, Screen screen) {
    return switch (action) {
      case "start", "stop" ->
          screen.showEach(
              cluster.visit(
                  nodes.among(cluster),
                  node ->
                      node.askText(
                              "lqdetect "
                                  + action
                                  + (action.equals("start") ? " " + threshold : ""))
                          .strip()));
      case "show" -> show(cluster.visit(nodes.among(cluster), SlowCommand::findings), screen);
      default -> throw new IllegalArgumentException("the action must be start, stop or show");
    };
  }

  private static Findings findings(NodeSession node) throws IOException {
    boolean running = node.askText("lqdetect stats").contains(": running");
    return new Findings(
        running,
        node.askText("lqdetect show")
            .lines()
            .map(SAMPLE::matcher)
            .filter(Matcher::matches)
            .map(
                found ->
                    new Sample(
                        node.node(),
                        found.group(1),
                        found.group(2),
                        Long.parseLong(found.group(3)),
                        found.group(4)))
            .toList());
  }

  private static boolean show(List<Answer<Findings>> answers, Screen screen) {
    Findings all =
        new Findings(
            Answer.successes(answers).anyMatch(answer -> answer.get().running()),
            Answer.successes(answers)
                .flatMap(answer -> answer.get().samples().stream())
                .sorted(Comparator.comparingLong(Sample::elements).reversed())
                .toList());
    Table table = new Table(">ELEMENTS", "TIME", "NODE", "CLIENT", "COMMAND");
    all.samples()
        .forEach(
            sample ->
                table.add(
                    Formats.count(sample.elements()),
                    sample.time(),
                    sample.node(),
                    sample.client(),
                    sample.command()));
    screen.show(
        all,
        () -> {
          screen.print(table);
          if (!all.running()) {
            screen.out.println("Detection is off; turn it on with 'virga admin slow start'.");
          }
        });
    return screen.reportFailures(answers);
  }
}
