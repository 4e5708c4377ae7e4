/* How a call's result is shown to others: on a page, in a link preview and in chat. */
#pragma once

#include "server/pages/template.h"
#include "server/routes/common/call.h"

struct picture_facts {
    int width, height, frames; /* Unscaled. All 0 for a program that fails. */
};

struct picture_facts facts_of_result(const struct call *call);

/* Adds the URL that suits chat: a GIF if it moves, and not too small to see. */
void showcase_add_chat_url(struct buffer *out, const struct call *call, struct picture_facts facts);

/* Sets the fields that show the result and make its page unfurl. `url`, the page's own, `embed`,
 * its player's, and `title` must be set already. */
void showcase_describe(struct fields *fields, const struct call *call);

/* Answers with the bare player of the call's request, which is not rendered. `url` and `title` must
 * be set. */
void showcase_reply_player(struct call *call, struct fields *fields);

void showcase_reply_oembed(struct call *call, struct span title, struct span author);
