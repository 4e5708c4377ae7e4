/* The gallery's routes. */
#pragma once

#include "server/routes/common/call.h"

/* pages.c */
extern const struct handler gallery_page_handler, demo_page_handler, demo_embed_handler,
    feed_handler;
/* demos.c */
extern const struct handler list_demos_handler, get_demo_handler, publish_demo_handler,
    edit_demo_handler, delete_demo_handler;
/* votes.c */
extern const struct handler like_handler, report_handler;
/* moderation.c */
extern const struct handler moderation_page_handler, moderation_queue_handler, verdict_handler;

/* For a `parse` step: has the call go on to answer with the oEmbed of a demo. */
bool switch_to_demo_oembed(struct call *call, struct span id, struct error *err);
