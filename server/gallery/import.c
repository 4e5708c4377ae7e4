#include "server/gallery/import.h"

#include "server/base/json.h"
#include "server/gallery/import_exported.h"
#include "server/pages/assets.h"

/* Reads a demo from elsewhere: from `json`, or if that is NULL from `link`. Returns its request. */
static struct request *read_foreign(struct demo *demo, const cJSON *json, struct span link,
                                    struct error *err)
{
    struct span name = json_get_text(json, "name"), credit = json_get_text(json, "credit");
    struct arguments arguments = {0};
    if (!json)
        arguments_offer(&arguments, PARAM_LINK, link);
    if (!label_read_shown_line(&demo->title, "title", name.size ? name : span_of("Untitled"),
                               DEMO_MAX_TITLE, err) ||
        (credit.data &&
         !label_read_shown_line(&demo->author, "credit", credit, DEMO_MAX_AUTHOR, err)) ||
        !demo_read_labels(demo, json, err) || !demo_read_arguments(&arguments, json, err)) {
        arguments_free(&arguments);
        return NULL;
    }
    struct request *request = request_from(&arguments, err);
    if (request && demo_set_program(demo, request, err)) {
        demo_set_layout(demo, json_get_text(json, "code"));
        return request;
    }
    request_release(request);
    return NULL;
}

static bool is_known(struct db *db, const struct demo *demo)
{
    struct demo duplicate = {0};
    bool found = store_find_duplicate(db, demo, &duplicate) || store_was_removed(db, demo);
    demo_free(&duplicate);
    return found;
}

/* The transaction is committed first and a new one begun afterwards, so that a running server can
 * write. */
static bool check_by_rendering(struct db *db, struct request *request, int threads,
                               struct error *err)
{
    struct rendering rendering = {0};
    if (!db_finish(db, err)) {
        db->failed = true; /* For the caller to find, with its diagnosis. */
        return false;
    }
    request->options.format = NULL;
    bool ok = render(&request->program, &request->options,
                     &(struct render_context){.threads = threads}, &rendering, err);
    rendering_release(&rendering);
    db_begin_writing(db);
    return ok;
}

static enum import_outcome import_foreign(struct db *db, struct demo *demo, struct request *request,
                                          int threads, struct error *err)
{
    if (!is_known(db, demo) && !check_by_rendering(db, request, threads, err))
        return IMPORT_BAD;
    if (is_known(db, demo)) /* Again, since the lock was released for the render. */
        return IMPORT_KNOWN;
    demo_start(demo, STATUS_PUBLIC);
    store_save(db, demo);
    return IMPORT_ADDED;
}

enum import_outcome import_line(struct db *db, struct span line, int threads, struct error *err)
{
    enum import_outcome outcome = IMPORT_BAD;
    struct demo demo = {0};
    struct request *request = NULL;
    struct buffer wrapped = {0};
    if (span_starts_with(line, "\"")) { /* A link as a JSON string, as in an array. */
        buffer_printf(&wrapped, "{\"link\":%.*s}", SPAN_ARGS(line));
        line = buffer_span(&wrapped);
    }
    bool is_json =
        span_starts_with(line, "{") || (span_starts_with(line, "[") && !span_find(line, "]("));
    cJSON *json = is_json ? json_parse_object(line, err) : NULL;
    if (is_exported_line(json)) {
        outcome = import_exported_line(db, json, err);
    } else if (json || !is_json) {
        request = read_foreign(&demo, json, line, err);
        if (request)
            outcome = import_foreign(db, &demo, request, threads, err);
    }
    request_release(request);
    cJSON_Delete(json);
    buffer_free(&wrapped);
    demo_free(&demo);
    return outcome;
}

void import_examples(struct db *db)
{
    struct error err;
    cJSON *file = json_parse_object(asset_find(span_of("examples.json"))->bytes, &err);
    const cJSON *examples = cJSON_GetObjectItemCaseSensitive(file, "examples");
    if (!file)
        db_fail(db, &err);
    /* The last first, so that the gallery shows them in the file's order. */
    for (int i = cJSON_GetArraySize(examples) - 1; i >= 0; i--) {
        const cJSON *example = cJSON_GetArrayItem(examples, i);
        struct demo demo = {0};
        struct request *request = read_foreign(&demo, example, span_of(""), &err);
        if (!request)
            db_fail(db, &err);
        demo_start(&demo, STATUS_PUBLIC);
        buffer_set(&demo.id, json_get_text(example, "name"));
        buffer_set(&demo.author, span_of("fxytd"));
        demo.updated = 0;
        store_save(db, &demo);
        request_release(request);
        demo_free(&demo);
    }
    cJSON_Delete(file);
}
