/* The addresses at which a request's picture and pages are found. Each is canonical, so that equal
 * requests share one, and has no character that chat markup would touch. */
#pragma once

#include "server/request/request.h"

#include <cJSON.h>

/* The longest path and query that the server reads. */
enum { URL_MAX_BYTES = 32 << 10 };
/* The longest address that Discord takes. */
enum { CHAT_MAX_URL_BYTES = 2048 };
/* A smaller picture is enlarged for chat. */
enum { CHAT_LEAST_SIZE = 256 };
/* An animation that is enlarged past this would leave few frames, and be slow to make. */
enum { CHAT_MOST_SIZE = 512 };
/* Just under the 5 MiB that GitHub's image proxy takes. */
#define IMG_BUDGET "max_bytes=5000000&fit=excerpt"

/* Adds `/i/{lang}/{link}.{extension}` and the request's query. */
void url_add_picture_path(struct buffer *out, const struct request *request,
                          const struct format *format);
/* Adds the path of a still that stands for the request, with a `size` unless that is 0. */
void url_add_poster_path(struct buffer *out, const struct request *request, int size);
/* Adds the path for Discord and Slack, which has no query: an excerpt as a GIF if it may move.
 * `drawn` is the picture's own size, or 0 by 0 if that is not known. */
void url_add_chat_path(struct buffer *out, const struct request *request, struct dimensions drawn);
/* A demo's GIF is the one for chat, and is enlarged if it is tiny. An ordinary still has truer
 * colours as a PNG. */
const char *demo_chat_extension(const struct request *request);
/* Undoes any enlargement past CHAT_MOST_SIZE. A program that moves draws 256 pixels on a side. */
void limit_enlargement(struct render_options *options);
/* Adds the path for an <img> on any site: a PNG that GitHub will show. */
void url_add_img_path(struct buffer *out, const struct request *request);
/* Adds `/s/{lang}/{link}` and the request's query. */
void url_add_share_path(struct buffer *out, const struct request *request);
/* Adds `/e/{lang}/{link}` and the request's query. */
void url_add_embed_path(struct buffer *out, const struct request *request);
/* Adds the whole request as a query, without a `?`. That is how a page tells its player what to
 * draw. */
void url_add_program_query(struct buffer *out, const struct request *request);
/* Adds the `#…` that opens the request in the playground. */
void url_add_playground_fragment(struct buffer *out, const struct request *request);

/* The whole URL of the picture in each format, for chat and for an <img>, of the share page and of
 * the bare player. */
cJSON *json_of_urls(struct span origin, const struct request *request, struct dimensions drawn);
/* Each parameter that is not at its default, as text. */
cJSON *json_of_params(const struct request *request);
