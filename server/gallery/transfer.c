#include "server/gallery/transfer.h"

#include "server/base/json.h"
#include "server/pages/assets.h"

#include <string.h>

/* Marks a line of an export, and gives its format's version. */
#define EXPORT_MARK "fxytd_demo"
enum { EXPORT_VERSION = 1, MAX_ID = 40 };

static void export_demo(struct db *db, const struct demo *demo, FILE *out)
{
    cJSON *json = cJSON_CreateObject();
    cJSON_AddNumberToObject(json, EXPORT_MARK, EXPORT_VERSION);
#define WRITE_TEXT(name) json_add_text(json, #name, buffer_span(&demo->name));
#define WRITE_NUMBER(name) cJSON_AddNumberToObject(json, #name, (double)demo->name);
    DEMO_TEXTS(WRITE_TEXT)
    DEMO_NUMBERS(WRITE_NUMBER)
    struct buffer visitors = {0}, line = {0};
    sqlite3_stmt *likes = demo->likes ? db_query(db, "SELECT visitor FROM likes WHERE demo = ?",
                                                 SQL_VALUES(sql_integer(demo->number)))
                                      : NULL;
    while (db_next(db, likes))
        buffer_printf(&visitors, "%s%.*s", visitors.size ? " " : "", SPAN_ARGS(db_text(likes, 0)));
    json_add_text(json, "liked_by", buffer_span(&visitors));
    store_add_reports(db, demo, true, cJSON_AddArrayToObject(json, "reports"));
    json_print(&line, json);
    db_check_memory(db, visitors.failed || line.failed);
    fputs(buffer_span(&line).data, out);
    buffer_free(&visitors);
    buffer_free(&line);
}

void transfer_export(struct db *db, FILE *out)
{
    struct demo demo = {0};
    sqlite3_stmt *rows =
        db_query(db, "SELECT " DEMO_COLUMNS ", 0 FROM demos ORDER BY number", SQL_NO_VALUES);
    while (db_next(db, rows)) {
        store_read_row(db, rows, &demo);
        export_demo(db, &demo, out);
    }
    demo_free(&demo);
}

static bool is_id(struct span id)
{
    return id.size && id.size <= MAX_ID &&
           strspn(id.data, "abcdefghijklmnopqrstuvwxyz0123456789-") == id.size;
}

static bool read_time(const cJSON *json, const char *name, int64_t *out)
{
    double value = cJSON_GetNumberValue(cJSON_GetObjectItemCaseSensitive(json, name));
    bool sane = value >= 0 && value < 1e11;
    *out = sane ? (int64_t)value : 0;
    return sane;
}

/* What was stored comes back as it was, even if it could not be published now. */
static bool read_stored_labels(struct demo *demo, const cJSON *json, struct error *err)
{
    struct span author = json_get_text(json, "author");
    return demo_read_text(&demo->title, "title", json_get_text(json, "title"), DEMO_MAX_TITLE,
                          err) &&
           (!author.data ||
            demo_read_text(&demo->author, "author", author, DEMO_MAX_AUTHOR, err)) &&
           (demo->title.size || error_bad_parameter(err, "title", "Its title is empty."));
}

static bool read_exported(struct demo *demo, const cJSON *json, struct error *err)
{
    if (cJSON_GetNumberValue(cJSON_GetObjectItemCaseSensitive(json, EXPORT_MARK)) != EXPORT_VERSION)
        return error_bad_parameter(err, NULL, "It was exported by a newer release.");
#define READ_TEXT(name) buffer_set(&demo->name, json_get_text(json, #name));
    DEMO_TEXTS(READ_TEXT)
    if (!is_id(buffer_span(&demo->id)) || !read_time(json, "created", &demo->created) ||
        !read_time(json, "updated", &demo->updated))
        return error_bad_parameter(err, NULL, "Its id or its dates are missing or malformed.");
    if (demo_is(demo, STATUS_DELETED))
        return true;
    if (!demo_is(demo, STATUS_PUBLIC) && !demo_is(demo, STATUS_PENDING) &&
        !demo_is(demo, STATUS_REMOVED))
        return error_bad_parameter(err, NULL, "Its status is unknown.");
    struct request *request = demo_request(demo, err);
    bool ok =
        request && demo_set_program(demo, request, err) && read_stored_labels(demo, json, err);
    request_release(request);
    return ok;
}

/* A new gallery has examples of its own, and those of an export must win: they may have been liked,
 * or removed. So a stored example that is untouched is replaced by an imported one that differs. */
static bool should_replace_example(const struct demo *stored, const struct demo *demo,
                                   const cJSON *json)
{
    return !stored->updated && !stored->likes && !stored->reports &&
           (demo->updated || demo->created != stored->created ||
            json_get_text(json, "liked_by").size ||
            !span_equals(buffer_span(&demo->salt), buffer_span(&stored->salt)) ||
            cJSON_GetArraySize(cJSON_GetObjectItemCaseSensitive(json, "reports")));
}

static enum import_outcome import_exported(struct db *db, struct demo *demo, const cJSON *json)
{
    struct demo stored = {0}, duplicate = {0};
    bool known = store_find(db, buffer_span(&demo->id), &stored) &&
                 !should_replace_example(&stored, demo, json);
    demo->number = stored.number;
    known = known || (!demo_is(demo, STATUS_DELETED) && store_find_duplicate(db, demo, &duplicate));
    demo_free(&stored);
    demo_free(&duplicate);
    if (known)
        return IMPORT_KNOWN;
    store_save(db, demo);
    for (struct span visitors = json_get_text(json, "liked_by"); visitors.size;)
        store_like(db, demo, span_cut(&visitors, ' '), true);
    const cJSON *report;
    cJSON_ArrayForEach (report, cJSON_GetObjectItemCaseSensitive(json, "reports"))
        store_report(db, demo, json_get_text(report, "visitor"), json_get_text(report, "reason"));
    return IMPORT_ADDED;
}

/* Reads a demo from elsewhere: from `json`, or if that is NULL from `link`. Returns its request. */
static struct request *read_foreign(struct demo *demo, const cJSON *json, struct span link,
                                    struct error *err)
{
    struct span name = json_get_text(json, "name"), credit = json_get_text(json, "credit");
    struct arguments arguments = {0};
    if (!json)
        arguments_offer(&arguments, PARAM_LINK, link);
    if (!demo_read_shown_text(&demo->title, "title", name.size ? name : span_of("Untitled"),
                              DEMO_MAX_TITLE, err) ||
        (credit.data &&
         !demo_read_shown_text(&demo->author, "credit", credit, DEMO_MAX_AUTHOR, err)) ||
        !demo_read_labels(demo, json, err) || !demo_read_arguments(&arguments, json, err)) {
        arguments_free(&arguments);
        return NULL;
    }
    struct request *request = request_from(&arguments, err);
    if (request && demo_set_program(demo, request, err))
        return request;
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

enum import_outcome transfer_import(struct db *db, struct span line, int threads, struct error *err)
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
    if (cJSON_GetObjectItemCaseSensitive(json, EXPORT_MARK)) {
        if (read_exported(&demo, json, err))
            outcome = import_exported(db, &demo, json);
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

void transfer_add_examples(struct db *db)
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
