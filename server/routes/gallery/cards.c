#include "server/routes/gallery/cards.h"

#include "core/base/text.h"
#include "server/base/clock.h"
#include "server/request/query.h"
#include "server/request/urls.h"
#include "server/routes/common/page.h"

#include <inttypes.h>

void cards_set_day(struct fields *fields, int64_t time)
{
    char when[TIMESTAMP_SIZE];
    buffer_add_string(field(fields, "created"), timestamp_of(time, when));
    buffer_add(field(fields, "day"), when, sizeof "YYYY-MM-DD" - 1);
}

void cards_describe(struct fields *fields, const struct call *call, const struct demo *demo)
{
    buffer_add_span(field(fields, "id"), buffer_span(&demo->id));
    text_add_without_bidi_controls(field(fields, "title"), buffer_span(&demo->title));
    text_add_without_bidi_controls(field(fields, "author"), buffer_span(&demo->author));
    url_encode(field(fields, "author_query"), buffer_span(&demo->author));
    buffer_printf(field(fields, "likes"), "%" PRId64, demo->likes);
    cards_set_day(fields, demo->created);
    char when[TIMESTAMP_SIZE];
    buffer_add_string(field(fields, "updated"), timestamp_of(demo_edited_at(demo), when));
    buffer_add_span(field(fields, "owner"), buffer_span(&demo->owner));
    /* Nobody typed an import's name in, so it is a credit. */
    buffer_add_string(field(fields, "standing"), demo->token_hash.size ? "unclaimed" : "credited");
    buffer_add_span(field(fields, "about"), buffer_span(&demo->description));
    if (demo->comments && call->service->settings.has_comments)
        buffer_printf(field(fields, "comment_count"), "%" PRId64 " comment%s", demo->comments,
                      demo->comments == 1 ? "" : "s");
    page_set_addresses(fields, call->exchange);
    template_fill(field(fields, "byline"), "byline.html", fields);
}

void cards_add(struct buffer *out, const struct call *call, const char *template,
               const struct demo *demos, int count)
{
    for (const struct demo *demo = demos; demo < demos + count; demo++) {
        struct request *request = demo_request(demo, &(struct error){0});
        if (!request)
            continue;
        const struct language *language = request->program.language;
        struct fields fields = {0};
        cards_describe(&fields, call, demo);
        cards_add_tags(field(&fields, "categories"), call, "category.xml",
                       buffer_span(&demo->tags));
        buffer_add_string(field(&fields, "language"), language->title);
        buffer_printf(field(&fields, "size"), "%" PRId64, demo->size);
        url_add_poster_path(field(&fields, "poster"), request, 0);
        if (request_may_move(request)) {
            buffer_printf(field(&fields, "motion"), "/d/%s.gif?scale=1", demo->id.data);
            url_add_program_query(field(&fields, "program"), request);
        }
        template_fill(out, template, &fields);
        fields_free(&fields);
        request_release(request);
    }
}

void cards_add_tags(struct buffer *out, const struct call *call, const char *template,
                    struct span tags)
{
    while (tags.size) {
        struct span tag = span_cut(&tags, ' ');
        struct fields fields = {0};
        buffer_add_span(field(&fields, "base"), call->service->settings.base_path);
        buffer_add_span(field(&fields, "tag"), tag);
        url_encode(field(&fields, "tag_query"), tag);
        template_fill(out, template, &fields);
        fields_free(&fields);
    }
}
