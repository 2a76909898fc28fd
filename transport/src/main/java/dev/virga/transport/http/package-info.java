/** The HTTP port: metrics, health checks and pages. Internal to Virga. */
@NullMarked
package dev.virga.transport.http;

import org.jspecify.annotations.NullMarked;
