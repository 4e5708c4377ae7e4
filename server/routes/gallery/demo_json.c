#include "server/routes/gallery/demo_json.h"

#include "server/base/clock.h"
#include "server/base/json.h"
#include "server/gallery/listing.h"
#include "server/request/urls.h"

#include <stdio.h>

cJSON *json_of_demo(const struct call *call, const struct demo *demo)
{
    cJSON *json = cJSON_CreateObject();
    json_add_text(json, "id", buffer_span(&demo->id));
    json_add_text(json, "status", buffer_span(&demo->status));
    cJSON_AddStringToObject(json, "version", demo_version((char[HASH_TEXT_SIZE]){0}, demo));
    json_add_text(json, "title", buffer_span(&demo->title));
    json_add_text(json, "author", buffer_span(&demo->author));
    json_add_text(json, "lang", buffer_span(&demo->lang));
    json_add_text(json, "code", buffer_span(&demo->code));
    cJSON_AddNumberToObject(json, "size", (double)demo->size);
    cJSON_AddNumberToObject(json, "likes", (double)demo->likes);
    cJSON_AddStringToObject(json, "created",
                            timestamp_of(demo->created, (char[TIMESTAMP_SIZE]){0}));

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
    json_add(json, "params", request ? json_of_params(request) : cJSON_CreateObject());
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
