/** Internal. The HTTP port, for metrics, health checks and pages. */
@NullMarked
package dev.virga.transport.http;

import org.jspecify.annotations.NullMarked;
