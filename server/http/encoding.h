/* Content codings: which a client takes, and gzip for text that is made on the spot. */
#pragma once

#include "server/http/exchange.h"

/* Whether Accept-Encoding names `coding` and does not give it a q of 0. */
bool encoding_is_accepted(const struct exchange *exchange, const char *coding);

/* Whether a reply's body is worth compressing, and safe to compress. */
bool encoding_suits(const struct exchange *exchange, const struct buffer *body);
/* Replaces `body` by its gzip. Returns false, leaving it as it was, if memory is short. */
bool encoding_gzip(struct buffer *body);
