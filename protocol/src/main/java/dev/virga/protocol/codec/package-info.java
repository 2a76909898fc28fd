/** What a server asks of a protocol, and what it gives one in return. Internal to Virga. */
@NullMarked
package dev.virga.protocol.codec;

import org.jspecify.annotations.NullMarked;
