/* The counts, actions and bans that a moderator sees first. */
#include "server/gallery/moderation.h"

#include "server/base/clock.h"
#include "server/base/json.h"

/* Makes an array with an object for each row, whose members are named after the columns. */
static cJSON *json_of_rows(struct db *db, const char *sql)
{
    cJSON *array = cJSON_CreateArray();
    sqlite3_stmt *rows = db_query(db, sql, SQL_NO_VALUES);
    while (db_next(db, rows)) {
        cJSON *object = cJSON_CreateObject();
        for (int column = 0; column < sqlite3_column_count(rows); column++) {
            const char *name = sqlite3_column_name(rows, column);
            if (sqlite3_column_type(rows, column) != SQLITE_INTEGER)
                json_add_text(object, name, db_text(rows, column));
            else if (span_is(span_of(name), "created"))
                cJSON_AddStringToObject(
                    object, name,
                    timestamp_of(sqlite3_column_int64(rows, column), (char[TIMESTAMP_SIZE]){0}));
            else
                cJSON_AddNumberToObject(object, name, sqlite3_column_double(rows, column));
        }
        json_add(array, NULL, object);
    }
    return array;
}

static cJSON *json_of_one_row(struct db *db, const char *sql)
{
    cJSON *rows = json_of_rows(db, sql), *first = cJSON_DetachItemFromArray(rows, 0);
    cJSON_Delete(rows);
    return first;
}

cJSON *moderation_summary(struct db *db)
{
#define COUNT(table, condition, name) \
    "(SELECT count(*) FROM " table " WHERE " condition ") AS " name
    /* clang-format off */
#define COUNTS(table) "SELECT " COUNT(table, "status = 'pending'", "pending") ", " \
    COUNT(table, "status = 'public' AND reports > 0", "reported") ", " \
    COUNT(table, "status = 'public'", "public") ", " COUNT(table, "status = 'removed'", "removed")
    /* clang-format on */
    cJSON *json = cJSON_CreateObject();
    json_add(json, "demos", json_of_one_row(db, COUNTS("demos")));
    json_add(json, "comments", json_of_one_row(db, COUNTS("comments")));
    /* A demo's title, or the start of a comment. */
#define NAME_OF(id)                                                \
    "coalesce((SELECT title FROM demos WHERE demos.id = " id "), " \
    "(SELECT substr(text, 1, 100) FROM comments WHERE comments.id = " id "), '')"
    /* clang-format off */
    json_add(json, "actions", json_of_rows(db,
        "SELECT number AS action, verdict, created, "
        "(SELECT count(*) FROM changes WHERE action = actions.number) AS changes, "
        "coalesce((SELECT " NAME_OF("changes.id") " FROM changes WHERE action = actions.number), "
        "(SELECT " NAME_OF("lifted_bans.id") " FROM lifted_bans WHERE action = actions.number), '') "
        "AS post FROM actions ORDER BY number DESC LIMIT 20"));
    json_add(json, "bans", json_of_rows(db,
        "SELECT id, created, coalesce((SELECT name FROM authors WHERE authors.id = owner), '') "
        "AS author, " NAME_OF("bans.id") " AS post FROM bans ORDER BY created DESC LIMIT 1000"));
    /* clang-format on */
    return json;
}
