/** Has the JVM compile the request paths before a server takes clients. Internal to Virga. */
@NullMarked
package dev.virga.transport.warmup;

import org.jspecify.annotations.NullMarked;
