/** The codec of Redis's protocol. Internal to Virga. */
@NullMarked
package dev.virga.protocol.resp;

import org.jspecify.annotations.NullMarked;
