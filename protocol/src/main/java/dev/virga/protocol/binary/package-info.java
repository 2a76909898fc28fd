/** The codec of memcached's binary protocol. Internal to Virga. */
@NullMarked
package dev.virga.protocol.binary;

import org.jspecify.annotations.NullMarked;
