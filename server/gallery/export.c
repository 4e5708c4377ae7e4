#include "server/gallery/export.h"

#include "server/base/json.h"
#include "server/gallery/authors.h"
#include "server/gallery/comments.h"
#include "server/gallery/reports.h"
#include "server/gallery/store.h"
#include "server/gallery/versions.h"

struct exporter {
    struct db *db;
    FILE *out;
    bool has_written_keys;
};

static cJSON *start_line(const char *mark, int version)
{
    cJSON *json = cJSON_CreateObject();
    cJSON_AddNumberToObject(json, mark, version);
    return json;
}

/* The keys go with the first line that may need them, so that there is no line without a subject.
 */
static void write_line(struct exporter *exporter, cJSON *json, bool may_have_senders)
{
    if (may_have_senders && !exporter->has_written_keys) {
        exporter->has_written_keys = true;
        cJSON *keys = cJSON_AddArrayToObject(json, "sender_keys");
        sqlite3_stmt *rows =
            db_query(exporter->db, "SELECT secret FROM sender_keys ORDER BY rowid", SQL_NO_VALUES);
        while (db_next(exporter->db, rows))
            json_add(keys, NULL, json_text(db_text(rows, 0)));
    }
    struct buffer line = {0};
    json_print(&line, json);
    db_check_memory(exporter->db, line.failed);
    fputs(buffer_span(&line).data, exporter->out);
    buffer_free(&line);
}

#define WRITE_TEXT(name) json_add_text(json, #name, buffer_span(&item->name));
#define WRITE_NUMBER(name) cJSON_AddNumberToObject(json, #name, (double)item->name);

static void export_authors(struct exporter *exporter)
{
    struct author author = {0}, *item = &author;
    sqlite3_stmt *rows = db_query(
        exporter->db, "SELECT " AUTHOR_COLUMNS " FROM authors ORDER BY created, id", SQL_NO_VALUES);
    while (db_next(exporter->db, rows)) {
        author_read_row(exporter->db, rows, &author);
        cJSON *json = start_line(AUTHOR_MARK, EXPORT_VERSION);
        WRITE_TEXT(id)
        WRITE_TEXT(name)
        WRITE_TEXT(key_hash)
        WRITE_NUMBER(created)
        write_line(exporter, json, false);
    }
    author_free(&author);
}

static void export_bans(struct exporter *exporter)
{
    static const char *const texts[] = {"id", "sender", "owner"};
    sqlite3_stmt *rows =
        db_query(exporter->db, "SELECT id, sender, owner, created FROM bans ORDER BY created, id",
                 SQL_NO_VALUES);
    while (db_next(exporter->db, rows)) {
        cJSON *json = start_line(BAN_MARK, EXPORT_VERSION);
        for (int i = 0; i < COUNT_OF(texts); i++)
            json_add_text(json, texts[i], db_text(rows, i));
        cJSON_AddNumberToObject(json, "created", sqlite3_column_double(rows, COUNT_OF(texts)));
        write_line(exporter, json, true);
    }
}

static void export_comments(struct exporter *exporter, const struct demo *demo)
{
    struct comments comments;
    comments_fetch_all(exporter->db, demo, &comments);
    for (int i = 0; i < comments.count; i++) {
        const struct comment *item = &comments.at[i];
        cJSON *json = start_line(COMMENT_MARK, EXPORT_VERSION);
        COMMENT_TEXTS(WRITE_TEXT)
        WRITE_TEXT(demo_id)
        WRITE_NUMBER(created)
        json_add(json, "reports", reports_to_json(exporter->db, ON_COMMENT, item->number, true));
        write_line(exporter, json, true);
    }
    comments_free(&comments);
}

/* The oldest first, as they are to be added again. */
static void add_versions(cJSON *array, const struct demos *versions)
{
    for (int i = versions->count - 1; i >= 0; i--) {
        const struct demo *item = &versions->at[i];
        cJSON *json = cJSON_CreateObject();
        VERSION_TEXTS(WRITE_TEXT)
        WRITE_NUMBER(updated)
        json_add(array, NULL, json);
    }
}

static void add_likes(struct db *db, cJSON *json, const struct demo *demo)
{
    struct buffer visitors = {0};
    sqlite3_stmt *likes = demo->likes ? db_query(db, "SELECT visitor FROM likes WHERE demo = ?",
                                                 SQL_VALUES(sql_integer(demo->number)))
                                      : NULL;
    while (db_next(db, likes))
        buffer_printf(&visitors, "%s%.*s", visitors.size ? " " : "", SPAN_ARGS(db_text(likes, 0)));
    json_add_text(json, "liked_by", buffer_span(&visitors));
    db_check_memory(db, visitors.failed);
    buffer_free(&visitors);
}

/* A demo that has nothing of version 2 is written in version 1, which older releases can read. */
static void export_demo(struct exporter *exporter, const struct demo *item)
{
    struct db *db = exporter->db;
    struct demos versions;
    versions_fetch(db, item->number, true, &versions);
#define HAS_TEXT(name) item->name.size ||
#define HAS_NUMBER(name) item->name ||
    bool is_rich = DEMO_TEXTS_2(HAS_TEXT) DEMO_NUMBERS_2(HAS_NUMBER) versions.count;
    cJSON *json = start_line(DEMO_MARK, is_rich ? EXPORT_VERSION : 1);
    DEMO_TEXTS_1(WRITE_TEXT)
    DEMO_NUMBERS_1(WRITE_NUMBER)
    add_likes(db, json, item);
    json_add(json, "reports",
             item->reports ? reports_to_json(db, ON_DEMO, item->number, true)
                           : cJSON_CreateArray());
    if (is_rich) {
        DEMO_TEXTS_2(WRITE_TEXT)
        DEMO_NUMBERS_2(WRITE_NUMBER)
        add_versions(cJSON_AddArrayToObject(json, "versions"), &versions);
    }
    write_line(exporter, json, is_rich);
    demos_free(&versions);
}

void export_gallery(struct db *db, FILE *out)
{
    struct exporter exporter = {.db = db, .out = out};
    export_authors(&exporter);
    export_bans(&exporter);
    struct demo demo = {0};
    sqlite3_stmt *rows =
        db_query(db, "SELECT " DEMO_COLUMNS ", 0 FROM demos ORDER BY number", SQL_NO_VALUES);
    while (db_next(db, rows)) {
        store_read_row(db, rows, &demo);
        export_demo(&exporter, &demo);
        export_comments(&exporter, &demo);
    }
    demo_free(&demo);
}
