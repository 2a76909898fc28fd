/** Which cluster a server belongs to, and how it reaches ZooKeeper. */
@NullMarked
package dev.virga.cluster;

import org.jspecify.annotations.NullMarked;
