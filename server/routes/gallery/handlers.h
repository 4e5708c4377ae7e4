/* The gallery's routes. */
#pragma once

#include "server/routes/common/call.h"

/* list_pages.c */
extern const struct handler gallery_page_handler, random_demo_handler, account_page_handler,
    feed_handler;
/* demo_page.c */
extern const struct handler demo_page_handler, demo_embed_handler;
/* demos.c */
extern const struct handler list_demos_handler, get_demo_handler, list_versions_handler,
    publish_demo_handler, edit_demo_handler, delete_demo_handler;
/* authors.c */
extern const struct handler claim_name_handler, own_author_handler, replace_key_handler,
    attach_demo_handler;
/* comments.c */
extern const struct handler list_comments_handler, post_comment_handler, delete_comment_handler;
/* votes.c */
extern const struct handler like_handler, report_handler;
/* moderation.c */
extern const struct handler moderation_page_handler, demo_queue_handler, comment_queue_handler,
    summary_handler, verdict_handler, bulk_verdict_handler, undo_handler;

/* Loads the page of the found demo's comments that the listing's cursor and limit ask for. */
call_db_step gallery_load_comments;

/* For a `parse` step: has the call go on to answer with the oEmbed of a demo. */
bool switch_to_demo_oembed(struct call *call, struct span id, struct error *err);
