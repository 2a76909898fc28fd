/** The ARCUS text protocol, in both directions. Internal to Virga. */
@NullMarked
package dev.virga.protocol.text;

import org.jspecify.annotations.NullMarked;
