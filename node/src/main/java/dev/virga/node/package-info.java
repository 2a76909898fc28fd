/** A cache server: it runs commands on the engine, alone or as a member of a cluster. */
@NullMarked
package dev.virga.node;

import org.jspecify.annotations.NullMarked;
