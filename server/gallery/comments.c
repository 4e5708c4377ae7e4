#include "server/gallery/comments.h"

#include "server/gallery/reports.h"
#include "server/gallery/store.h"

#include <stdlib.h>
#include <time.h>

/* Longer than a demo's, so that a moderator's verdict can take either. */
enum { ID_LENGTH = 12 };

#define AS_OWN_COLUMN(name) "comments." #name ", "
#define SELECT_COMMENTS                                                                        \
    "SELECT " COMMENT_TEXTS(AS_OWN_COLUMN) "demos.id, title, comments.number, demo, "          \
                                           "comments.created, comments.reports FROM comments " \
                                           "CROSS JOIN demos ON demos.number = demo "

void comment_free(struct comment *comment)
{
#define FREE(name) buffer_free(&comment->name);
    COMMENT_TEXTS(FREE)
    FREE(demo_id)
    FREE(demo_title)
    *comment = (struct comment){0};
}

void comments_free(struct comments *comments)
{
    for (int i = 0; i < comments->count; i++)
        comment_free(&comments->at[i]);
    free(comments->at);
    *comments = (struct comments){0};
}

static void read_row(struct db *db, sqlite3_stmt *row, struct comment *out)
{
    int column = 0;
#define READ_TEXT(name)                             \
    buffer_set(&out->name, db_text(row, column++)); \
    db_check_memory(db, out->name.failed);
    COMMENT_TEXTS(READ_TEXT)
    READ_TEXT(demo_id)
    READ_TEXT(demo_title)
    int64_t *numbers[] = {&out->number, &out->demo, &out->created, &out->reports};
    for (int i = 0; i < COUNT_OF(numbers); i++)
        *numbers[i] = sqlite3_column_int64(row, column++);
}

bool comments_find(struct db *db, struct span id, struct comment *out)
{
    sqlite3_stmt *row =
        db_query(db, SELECT_COMMENTS "WHERE comments.id = ?", SQL_VALUES(sql_text(id)));
    comment_free(out);
    while (db_next(db, row))
        read_row(db, row, out);
    return out->number && !db->failed;
}

static void read_page(struct db *db, sqlite3_stmt *rows, int limit, struct comments *out)
{
    *out = (struct comments){.at = calloc((size_t)limit + 1, sizeof *out->at)};
    db_check_memory(db, !out->at);
    while (db_next(db, rows))
        if (out->count < limit)
            read_row(db, rows, &out->at[out->count++]);
        else
            out->has_more = true;
}

void comments_fetch_thread(struct db *db, const struct demo *demo, struct span owner, int64_t after,
                           int limit, struct comments *out)
{
    read_page(db,
              db_query(db,
                       SELECT_COMMENTS
                       "WHERE demo = ?1 AND comments.number > ?2 AND "
                       "(+comments.status = 'public' OR (+comments.status = 'pending' AND ?3 != '' "
                       "AND +comments.owner = ?3)) ORDER BY comments.number LIMIT ?4",
                       SQL_VALUES(sql_integer(demo->number), sql_integer(after), sql_text(owner),
                                  sql_integer(limit + 1))),
              limit, out);
}

void comments_fetch_queue(struct db *db, const char *status, bool reported, int64_t below,
                          int limit, struct comments *out)
{
#define QUEUE(more)                                                           \
    SELECT_COMMENTS "WHERE comments.status = ? AND comments.number < ? " more \
                    "ORDER BY comments.number DESC LIMIT ?"
    read_page(
        db,
        db_query(db, reported ? QUEUE("AND comments.reports > 0 ") : QUEUE(""),
                 SQL_VALUES(sql_text(span_of(status)), sql_integer(below), sql_integer(limit + 1))),
        limit, out);
}

void comments_fetch_all(struct db *db, const struct demo *demo, struct comments *out)
{
    int count = (int)db_run(db, "SELECT count(*) FROM comments WHERE demo = ?",
                            SQL_VALUES(sql_integer(demo->number)));
    read_page(db,
              count ? db_query(db, SELECT_COMMENTS "WHERE demo = ? ORDER BY comments.number",
                               SQL_VALUES(sql_integer(demo->number)))
                    : NULL,
              count, out);
}

static void count_public(struct db *db, int64_t demo)
{
    db_run(db,
           "UPDATE demos SET comments = (SELECT count(*) FROM comments WHERE demo = ?1 "
           "AND +comments.status = 'public') WHERE number = ?1",
           SQL_VALUES(sql_integer(demo)));
}

void comments_insert(struct db *db, struct comment *comment)
{
#define CHECK_MEMORY(name) db_check_memory(db, comment->name.failed);
#define AS_TEXT(name) sql_text(buffer_span(&comment->name)),
    COMMENT_TEXTS(CHECK_MEMORY)
    /* clang-format off */
    comment->number = db_run(db,
        "INSERT OR IGNORE INTO comments (" COMMENT_TEXTS(AS_COLUMN) "demo, created) "
        "VALUES (" COMMENT_TEXTS(AS_PLACE) "?, ?) RETURNING number",
        SQL_VALUES(COMMENT_TEXTS(AS_TEXT) sql_integer(comment->demo), sql_integer(comment->created)));
    /* clang-format on */
    count_public(db, comment->demo);
}

void comments_post(struct db *db, struct comment *comment)
{
    if (db_run(db, "SELECT count(*) FROM comments WHERE demo = ? AND +status != 'removed'",
               SQL_VALUES(sql_integer(comment->demo))) >= COMMENTS_PER_DEMO) {
        struct error err;
        error_set(&err, ERROR_TOO_LARGE, "This demo is at its limit of %d comments.",
                  COMMENTS_PER_DEMO);
        db_fail(db, &err);
    }
    add_random_id(&comment->id, ID_LENGTH);
    comment->created = time(NULL);
    comments_insert(db, comment);
    db_check_memory(db, !comment->number); /* Its id was taken; a client then tries again. */
}

void comments_set_status(struct db *db, struct comment *comment, const char *status)
{
    reports_clear(db, ON_COMMENT, comment->number);
    comment->reports = 0;
    buffer_set(&comment->status, span_of(status));
    if (span_is(span_of(status), STATUS_DELETED)) {
        db_run(db, "DELETE FROM comments WHERE number = ?",
               SQL_VALUES(sql_integer(comment->number)));
        db->erases_log = true;
    } else {
        db_run(db, "UPDATE comments SET status = ? WHERE number = ?",
               SQL_VALUES(sql_text(span_of(status)), sql_integer(comment->number)));
    }
    count_public(db, comment->demo);
}

void comments_delete_all(struct db *db, const struct demo *demo)
{
    db_run(
        db,
        "DELETE FROM comment_reports WHERE comment IN (SELECT number FROM comments WHERE demo = ?)",
        SQL_VALUES(sql_integer(demo->number)));
    db_run(db, "DELETE FROM comments WHERE demo = ?", SQL_VALUES(sql_integer(demo->number)));
    count_public(db, demo->number);
}
