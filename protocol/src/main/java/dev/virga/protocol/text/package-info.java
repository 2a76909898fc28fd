/** The codec of the text protocol, which ARCUS and memcached clients speak. Internal to Virga. */
@NullMarked
package dev.virga.protocol.text;

import org.jspecify.annotations.NullMarked;
