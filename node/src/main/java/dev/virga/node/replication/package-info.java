/** Streams a node's changes to its backups, and keeps the copies of other nodes' items. */
@NullMarked
package dev.virga.node.replication;

import org.jspecify.annotations.NullMarked;
