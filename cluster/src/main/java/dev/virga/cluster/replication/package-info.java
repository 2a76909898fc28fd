/** Who holds copies of whose items, and who may act on them. No threads, sockets or clocks. */
@NullMarked
package dev.virga.cluster.replication;

import org.jspecify.annotations.NullMarked;
