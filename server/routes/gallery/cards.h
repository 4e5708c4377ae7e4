/* Demos as the gallery's pages and feeds show them. */
#pragma once

#include "server/gallery/demo.h"
#include "server/pages/template.h"
#include "server/routes/common/call.h"

/* Sets `created` and `day`, for a <time> element. */
void cards_set_day(struct fields *fields, int64_t time);
/* Sets the fields of its labels, its dates and its counts, and `byline`. */
void cards_describe(struct fields *fields, const struct call *call, const struct demo *demo);
/* Fills `template` for each demo. */
void cards_add(struct buffer *out, const struct call *call, const char *template,
               const struct demo *demos, int count);
/* Fills `template` for each tag of a list with spaces between. */
void cards_add_tags(struct buffer *out, const struct call *call, const char *template,
                    struct span tags);
