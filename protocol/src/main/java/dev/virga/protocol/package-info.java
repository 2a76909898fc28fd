/** The buffers that the codecs read and write. Internal: public only for Virga's other modules. */
@NullMarked
package dev.virga.protocol;

import org.jspecify.annotations.NullMarked;
