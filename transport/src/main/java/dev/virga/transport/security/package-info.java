/** Users, logins and TLS. Internal, but for {@code Security} and what it is made of. */
@NullMarked
package dev.virga.transport.security;

import org.jspecify.annotations.NullMarked;
