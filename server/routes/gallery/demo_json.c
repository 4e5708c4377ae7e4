#include "server/routes/gallery/demo_json.h"

#include "server/base/clock.h"
#include "server/base/json.h"
#include "server/gallery/listing.h"
#include "server/request/urls.h"

#include <inttypes.h>
#include <stdio.h>

static cJSON *json_of_id(const struct buffer *id)
{
    return id->size ? json_text(buffer_span(id)) : cJSON_CreateNull();
}

static void add_time(cJSON *json, const char *name, int64_t time)
{
    cJSON_AddStringToObject(json, name, timestamp_of(time, (char[TIMESTAMP_SIZE]){0}));
}

static void add_program(cJSON *json, const struct demo *demo, const struct request *request)
{
    json_add_text(json, "lang", buffer_span(&demo->lang));
    json_add_text(json, "code", buffer_span(&demo->code));
    json_add_text(json, "layout", demo_layout(demo));
    json_add(json, "params", request ? json_of_params(request) : cJSON_CreateObject());
}

cJSON *json_of_demo(const struct call *call, const struct demo *demo)
{
    cJSON *json = cJSON_CreateObject();
    json_add_text(json, "id", buffer_span(&demo->id));
    json_add_text(json, "status", buffer_span(&demo->status));
    cJSON_AddStringToObject(json, "version", demo_version((char[HASH_TEXT_SIZE]){0}, demo));
    json_add_text(json, "title", buffer_span(&demo->title));
    json_add_text(json, "author", buffer_span(&demo->author));
    json_add(json, "author_id", json_of_id(&demo->owner));
    json_add_text(json, "description", buffer_span(&demo->description));
    cJSON *tags = cJSON_AddArrayToObject(json, "tags");
    for (struct span rest = buffer_span(&demo->tags); rest.size;)
        json_add(tags, NULL, json_text(span_cut(&rest, ' ')));
    cJSON_AddNumberToObject(json, "size", (double)demo->size);
    cJSON_AddNumberToObject(json, "likes", (double)demo->likes);
    cJSON_AddNumberToObject(json, "comments", (double)demo->comments);
    cJSON_AddBoolToObject(json, "featured", demo->featured > 0);
    add_time(json, "created", demo->created);

    struct buffer page = {0};
    struct request *request = demo_request(demo, &(struct error){0});
    cJSON *urls = request ? call_urls(call, request) : cJSON_CreateObject();
    /* These are short, and follow the demo's edits. */
    bool moves = request && request_may_move(request);
    char chat[8];
    snprintf(chat, sizeof chat, ".%s", request ? demo_chat_extension(request) : "png");
    const char *const own[][2] = {{"page", ""},
                                  {"embed", "/embed"},
                                  {"chat", chat},
                                  {"mp4", ".mp4"},
                                  {"img", moves ? ".png?" IMG_BUDGET : ".png"}};
    for (int i = 0; i < COUNT_OF(own); i++) {
        buffer_truncate(&page, 0);
        exchange_add_origin(call->exchange, &page);
        buffer_printf(&page, "/d/%s%s", buffer_span(&demo->id).data, own[i][1]);
        cJSON_DeleteItemFromObjectCaseSensitive(urls, own[i][0]);
        json_add_text(urls, own[i][0], buffer_span(&page));
    }
    add_program(json, demo, request);
    json_add(json, "urls", urls);
    request_release(request);
    buffer_free(&page);
    return json;
}

cJSON *json_of_page(const struct call *call, const struct demos *page)
{
    cJSON *json = cJSON_CreateObject(), *list = cJSON_AddArrayToObject(json, "demos");
    for (int i = 0; i < page->count; i++)
        json_add(list, NULL, json_of_demo(call, &page->at[i]));
    struct buffer cursor = {0};
    listing_add_cursor(&cursor, page);
    json_add(json, "next", cursor.size ? json_text(buffer_span(&cursor)) : cJSON_CreateNull());
    buffer_free(&cursor);
    return json;
}

cJSON *json_of_version(const struct demo *version)
{
    struct request *request = demo_request(version, &(struct error){0});
    cJSON *json = cJSON_CreateObject();
    add_program(json, version, request);
    add_time(json, "created", version->updated);
    request_release(request);
    return json;
}

cJSON *json_of_author(const struct author *author)
{
    cJSON *json = cJSON_CreateObject();
    json_add_text(json, "id", buffer_span(&author->id));
    json_add_text(json, "name", buffer_span(&author->name));
    add_time(json, "created", author->created);
    return json;
}

cJSON *json_of_comment(const struct comment *comment)
{
    cJSON *json = cJSON_CreateObject();
    json_add_text(json, "id", buffer_span(&comment->id));
    json_add_text(json, "status", buffer_span(&comment->status));
    json_add_text(json, "text", buffer_span(&comment->text));
    json_add_text(json, "author", buffer_span(&comment->author));
    json_add(json, "author_id", json_of_id(&comment->owner));
    json_add_text(json, "demo", buffer_span(&comment->demo_id));
    json_add_text(json, "demo_title", buffer_span(&comment->demo_title));
    add_time(json, "created", comment->created);
    return json;
}

cJSON *json_of_comments(const struct comments *page)
{
    cJSON *json = cJSON_CreateObject(), *list = cJSON_AddArrayToObject(json, "comments");
    for (int i = 0; i < page->count; i++)
        json_add(list, NULL, json_of_comment(&page->at[i]));
    char cursor[24];
    if (page->has_more)
        snprintf(cursor, sizeof cursor, "%" PRId64, page->at[page->count - 1].number);
    json_add(json, "next", page->has_more ? cJSON_CreateString(cursor) : cJSON_CreateNull());
    return json;
}
