/* Demos, authors and comments as the API shows them. */
#pragma once

#include "server/gallery/authors.h"
#include "server/gallery/comments.h"
#include "server/routes/common/call.h"

cJSON *json_of_demo(const struct call *call, const struct demo *demo);
/* As {demos, next}. */
cJSON *json_of_page(const struct call *call, const struct demos *page);
cJSON *json_of_version(const struct demo *version);

cJSON *json_of_author(const struct author *author);
cJSON *json_of_comment(const struct comment *comment);
/* As {comments, next}. */
cJSON *json_of_comments(const struct comments *page);
