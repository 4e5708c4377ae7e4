/* How a call's result is shown to others: on a page, in a link preview and in chat. */
#pragma once

#include "server/pages/template.h"
#include "server/routes/common/call.h"

struct picture_facts {
    struct dimensions drawn; /* Unscaled. */
    int frames;              /* This and the size are 0 for a program that fails. */
};

struct picture_facts facts_of_result(const struct call *call);

/* Sets the fields that show the result and make its page unfurl. `url`, the page's own, `embed`,
 * its player's, and `title` must be set already. A demo is shown by its short addresses; `demo_id`
 * is empty for anything else. */
void showcase_describe(struct fields *fields, const struct call *call, struct span demo_id);
/* Makes a page that is about no one picture unfurl, with the first example. */
void showcase_describe_site(struct fields *fields, const struct call *call, const char *path);

/* Answers with the bare player of the call's request, which is not rendered. `url` and `title` must
 * be set. */
void showcase_reply_player(struct call *call, struct fields *fields);

void showcase_reply_oembed(struct call *call, struct span title, struct span author,
                           struct span demo_id);
/* A `reply_error`: for oEmbed, a program that fails has no picture to describe. */
void showcase_refuse_oembed(struct call *call, const struct error *err);
