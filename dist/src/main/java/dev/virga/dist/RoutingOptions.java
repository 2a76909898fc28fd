package dev.virga.dist;

import picocli.CommandLine.Option;

/** How a router treats requests, in {@code router} and in {@code dev}. */
final class RoutingOptions {
  @Option(
      names = "--split-transactions",
      description =
          "Let a Redis transaction without WATCH span nodes; it is then atomic on each node only.")
  boolean splitsTransactions;
}
