#include "server/gallery/import_exported.h"

#include "server/base/json.h"
#include "server/gallery/authors.h"
#include "server/gallery/comments.h"
#include "server/gallery/export.h"
#include "server/gallery/reports.h"
#include "server/gallery/versions.h"

#define READ_TEXT(name) buffer_set(&item->name, json_get_text(json, #name));

static const cJSON *member(const cJSON *json, const char *name)
{
    return cJSON_GetObjectItemCaseSensitive(json, name);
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
    return label_read_line(&demo->title, "title", json_get_text(json, "title"), DEMO_MAX_TITLE,
                           err) &&
           (!author.data ||
            label_read_line(&demo->author, "author", author, DEMO_MAX_AUTHOR, err)) &&
           (demo->title.size || error_bad_parameter(err, "title", "Its title is empty."));
}

static bool refuse_malformed(struct error *err)
{
    return error_bad_parameter(err, NULL, "Its id or its dates are missing or malformed.");
}

static bool check_status(const struct buffer *status, struct error *err)
{
    struct span name = buffer_span(status);
    return span_is(name, STATUS_PUBLIC) || span_is(name, STATUS_PENDING) ||
           span_is(name, STATUS_REMOVED) ||
           error_bad_parameter(err, NULL, "Its status is unknown.");
}

/* A name whose author did not come along, or has another name here, is shown as unclaimed. */
static void check_owner(struct db *db, struct buffer *owner, const struct buffer *name)
{
    struct author author = {0};
    if (owner->size && (!authors_find(db, buffer_span(owner), &author) ||
                        !span_equals(buffer_span(&author.name), buffer_span(name))))
        buffer_truncate(owner, 0);
    author_free(&author);
}

static bool read_program(struct demo *demo, struct span layout, struct error *err)
{
    struct request *request = demo_request(demo, err);
    bool ok = request && demo_set_program(demo, request, err);
    request_release(request);
    demo_set_layout(demo, layout);
    return ok;
}

static bool read_demo(struct demo *item, const cJSON *json, struct error *err)
{
    DEMO_TEXTS(READ_TEXT)
    if (!is_id(buffer_span(&item->id)) || !read_time(json, "created", &item->created) ||
        !read_time(json, "updated", &item->updated))
        return refuse_malformed(err);
    double featured = cJSON_GetNumberValue(member(json, "featured"));
    item->featured = featured > 0 && featured < INT32_MAX / 2.0 ? (int64_t)featured : 0;
    item->crowded = cJSON_GetNumberValue(member(json, "crowded")) > 0;
    return demo_is(item, STATUS_DELETED) ||
           (check_status(&item->status, err) &&
            read_program(item, json_get_text(json, "layout"), err) &&
            read_stored_labels(item, json, err) && demo_read_notes(item, json, err));
}

static bool read_comment(struct comment *item, const cJSON *json, struct error *err)
{
    COMMENT_TEXTS(READ_TEXT)
    if (!is_id(buffer_span(&item->id)) || !read_time(json, "created", &item->created))
        return refuse_malformed(err);
    return check_status(&item->status, err) &&
           label_read_line(&item->author, "author", json_get_text(json, "author"), DEMO_MAX_AUTHOR,
                           err) &&
           label_read_paragraphs(&item->text, "text", json_get_text(json, "text"), COMMENT_MAX_TEXT,
                                 err);
}

static bool read_version(struct demo *item, const cJSON *json, struct error *err)
{
    VERSION_TEXTS(READ_TEXT)
    return (read_time(json, "updated", &item->updated) || refuse_malformed(err)) &&
           check_status(&item->status, err) &&
           read_program(item, json_get_text(json, "layout"), err);
}

/* Stores a demo's earlier versions, or with a `number` of 0 only checks them. */
static bool import_versions(struct db *db, int64_t number, const cJSON *json, struct error *err)
{
    bool ok = true;
    const cJSON *each;
    cJSON_ArrayForEach (each, member(json, "versions")) {
        struct demo version = {0};
        ok = ok && read_version(&version, each, err);
        if (ok && number)
            versions_add(db, number, &version);
        demo_free(&version);
    }
    return ok;
}

/* A new gallery has examples of its own, and those of an export must win: they may have been liked,
 * or removed. So a stored example that is untouched is replaced by an imported one that differs. */
static bool should_replace_example(const struct demo *stored, const struct demo *demo,
                                   const cJSON *json)
{
    return !stored->updated && !stored->likes && !stored->reports && !stored->comments &&
           (demo->updated || demo->created != stored->created ||
            json_get_text(json, "liked_by").size ||
            !span_equals(buffer_span(&demo->salt), buffer_span(&stored->salt)) ||
            cJSON_GetArraySize(member(json, "reports")));
}

static enum import_outcome store_demo(struct db *db, struct demo *demo, const cJSON *json,
                                      struct error *err)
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
    check_owner(db, &demo->owner, &demo->author);
    store_save(db, demo);
    for (struct span visitors = json_get_text(json, "liked_by"); visitors.size;)
        store_like(db, demo, span_cut(&visitors, ' '), true);
    reports_from_json(db, ON_DEMO, demo->number, member(json, "reports"));
    import_versions(db, demo->number, json, err);
    return IMPORT_ADDED;
}

static enum import_outcome import_demo(struct db *db, const cJSON *json, struct error *err)
{
    struct demo demo = {0};
    enum import_outcome outcome = read_demo(&demo, json, err) && import_versions(db, 0, json, err)
                                      ? store_demo(db, &demo, json, err)
                                      : IMPORT_BAD;
    demo_free(&demo);
    return outcome;
}

static enum import_outcome import_comment(struct db *db, const cJSON *json, struct error *err)
{
    struct comment comment = {0};
    struct demo demo = {0};
    bool ok = read_comment(&comment, json, err) &&
              ((store_find(db, json_get_text(json, "demo_id"), &demo) &&
                !demo_is(&demo, STATUS_DELETED)) ||
               error_bad_parameter(err, NULL, "The demo that it is about is not here."));
    if (ok) {
        comment.demo = demo.number;
        check_owner(db, &comment.owner, &comment.author);
        comments_insert(db, &comment);
        reports_from_json(db, ON_COMMENT, comment.number, member(json, "reports"));
    }
    enum import_outcome outcome = comment.number ? IMPORT_ADDED : IMPORT_KNOWN;
    comment_free(&comment);
    demo_free(&demo);
    return ok ? outcome : IMPORT_BAD;
}

static bool read_author(struct author *item, const cJSON *json, struct error *err)
{
    READ_TEXT(id)
    READ_TEXT(key_hash)
    if (!is_id(buffer_span(&item->id)) || !read_time(json, "created", &item->created) ||
        item->key_hash.size != HASH_TEXT_SIZE - 1)
        return error_bad_parameter(err, NULL,
                                   "Its id, its key or its date is missing or malformed.");
    return label_read_shown_line(&item->name, "name", json_get_text(json, "name"), DEMO_MAX_AUTHOR,
                                 err) &&
           (item->name.size || error_bad_parameter(err, "name", "Its name is empty."));
}

static enum import_outcome import_author(struct db *db, const cJSON *json, struct error *err)
{
    struct author author = {0}, stored = {0};
    enum import_outcome outcome = IMPORT_BAD;
    if (read_author(&author, json, err)) {
        if (authors_find(db, buffer_span(&author.id), &stored))
            outcome = IMPORT_KNOWN;
        else if (authors_insert(db, &author))
            outcome = IMPORT_ADDED;
        else
            error_bad_parameter(
                err, "name", "Its name is another author's here, so its posts will be unclaimed.");
    }
    author_free(&author);
    author_free(&stored);
    return outcome;
}

static enum import_outcome import_ban(struct db *db, const cJSON *json, struct error *err)
{
    int64_t created;
    if (!is_id(json_get_text(json, "id")) || !read_time(json, "created", &created)) {
        refuse_malformed(err);
        return IMPORT_BAD;
    }
    return db_run(db, "INSERT OR IGNORE INTO bans VALUES (?, ?, ?, ?) RETURNING 1",
                  SQL_VALUES(sql_text(json_get_text(json, "id")),
                             sql_text(json_get_text(json, "sender")),
                             sql_text(json_get_text(json, "owner")), sql_integer(created)))
               ? IMPORT_ADDED
               : IMPORT_KNOWN;
}

static const struct kind {
    const char *mark;
    enum import_outcome (*import)(struct db *db, const cJSON *json, struct error *err);
} kinds[] = {{DEMO_MARK, import_demo},
             {COMMENT_MARK, import_comment},
             {AUTHOR_MARK, import_author},
             {BAN_MARK, import_ban}};

static const struct kind *kind_of(const cJSON *json)
{
    for (int i = 0; i < COUNT_OF(kinds); i++)
        if (member(json, kinds[i].mark))
            return &kinds[i];
    return NULL;
}

bool is_exported_line(const cJSON *json)
{
    return kind_of(json) != NULL;
}

enum import_outcome import_exported_line(struct db *db, const cJSON *json, struct error *err)
{
    const struct kind *kind = kind_of(json);
    double version = cJSON_GetNumberValue(member(json, kind->mark));
    if (version != 1 && version != EXPORT_VERSION) {
        if (version > EXPORT_VERSION)
            error_bad_parameter(err, NULL, "It was exported by a newer release.");
        else
            error_bad_parameter(err, NULL, "%s must be the format's version, 1 or %d.", kind->mark,
                                EXPORT_VERSION);
        return IMPORT_BAD;
    }
    const cJSON *key;
    cJSON_ArrayForEach (key, member(json, "sender_keys"))
        if (cJSON_IsString(key))
            db_run(db,
                   "INSERT INTO sender_keys SELECT ?1 WHERE ?1 NOT IN (SELECT secret FROM "
                   "sender_keys)",
                   SQL_VALUES(sql_text(span_of(key->valuestring))));
    return kind->import(db, json, err);
}
