/* A slash command, apart from its platform: from what somebody typed to what to answer. */
#pragma once

#include "server/http/exchange.h"

enum { CHAT_MAX_BODY_BYTES = 64 << 10 };

/* With a picture it is for the channel; without, for the sender alone. */
struct chat_answer {
    struct buffer text; /* Markdown. Whatever the user wrote is inside a code fence. */
    struct buffer picture_url, page_url;
};

struct chat_platform {
    size_t max_url_bytes;
    void (*reply)(struct exchange *exchange, const struct chat_answer *answer);
};

/* Answers `text` within the platforms' three seconds. `lang` may be a language's name. */
void chat_run(struct exchange *exchange, const struct chat_platform *platform, struct span lang,
              struct span text);

/* Whether a signed request's timestamp, in seconds, is within five minutes of now. */
bool chat_is_fresh(struct span timestamp);
/* Refuses, with 401, a request that is not signed as it should be. */
void chat_refuse(struct exchange *exchange);
