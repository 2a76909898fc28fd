package dev.virga.bench;

import java.util.Random;
import java.util.stream.Stream;

/** What an application of some kind asks of its cache. Thread-safe. */
interface Workload {
  /** The writes that fill one key before the run. */
  Stream<Probe> fill(int key);

  Probe write(int key, Random random);

  Probe read(int key, Random random);
}
