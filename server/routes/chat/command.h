/* A slash command, apart from its platform: from what somebody typed to what to answer. */
#pragma once

#include "server/routes/common/call.h"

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

/* The end of a platform's `parse` step: has the call go on to answer `text`, within the platforms'
 * three seconds. `lang` may be a language's name. */
bool chat_begin_command(struct call *call, const struct chat_platform *platform, struct span lang,
                        struct span text, struct error *err);

/* The language that a command such as `/cfrs` is named for, or an empty span. */
struct span chat_language_of_command(struct span command);

/* Whether a signed request's timestamp, in seconds, is within five minutes of now. */
bool chat_is_fresh(struct span timestamp);
/* Sets the error for a request that is not signed as it should be, and returns false. */
bool chat_bad_signature(struct error *err);
