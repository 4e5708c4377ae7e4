#include "server/gallery/store.h"

#include "core/languages/languages.h"
#include "server/base/json.h"
#include "server/gallery/comments.h"
#include "server/gallery/reports.h"
#include "server/gallery/search.h"

/* Past this, rewriting the index would hold up other changes. */
enum { MAX_DEMOS_TO_PURGE = 10000 };

void store_read_row(struct db *db, sqlite3_stmt *row, struct demo *out)
{
    int column = 0;
#define READ_TEXT(name) buffer_set(&out->name, db_text(row, column++));
#define READ_NUMBER(name) out->name = sqlite3_column_int64(row, column++);
    DEMO_TEXTS(READ_TEXT)
    DEMO_NUMBERS(READ_NUMBER)
    READ_NUMBER(number);
    READ_NUMBER(likes);
    READ_NUMBER(reports);
    READ_NUMBER(size);
    READ_NUMBER(comments);
    READ_NUMBER(rank);
    db_check_memory(db, demo_out_of_memory(out));
}

static bool read_one(struct db *db, sqlite3_stmt *query, struct demo *out)
{
    while (db_next(db, query))
        store_read_row(db, query, out);
    return out->number && !db->failed;
}

/* Here and below, 0 stands in for the rank that a listing's rows end with. */
bool store_find(struct db *db, struct span id, struct demo *out)
{
    return read_one(db,
                    db_query(db, "SELECT " DEMO_COLUMNS ", 0 FROM demos WHERE id = ?",
                             SQL_VALUES(sql_text(id))),
                    out);
}

/* The same picture at another scale or size is the same demo. */
static struct span digest_of_program(const struct demo *demo, char digest[HASH_TEXT_SIZE])
{
    struct buffer params = {0};
    for (struct span rest = buffer_span(&demo->params); rest.size;) {
        struct span pair = span_cut(&rest, '&');
        if (!span_starts_with(pair, "scale=") && !span_starts_with(pair, "size="))
            buffer_printf(&params, "%s%.*s", params.size ? "&" : "", SPAN_ARGS(pair));
    }
    hash_of_texts(digest, buffer_span(&demo->lang), buffer_span(&demo->code), buffer_span(&params));
    buffer_free(&params);
    return span_of(digest);
}

bool store_find_duplicate(struct db *db, const struct demo *demo, struct demo *out)
{
    char digest[HASH_TEXT_SIZE];
    return read_one(
        db,
        db_query(db, "SELECT " DEMO_COLUMNS ", 0 FROM demos WHERE digest = ? AND number != ?",
                 SQL_VALUES(sql_text(digest_of_program(demo, digest)), sql_integer(demo->number))),
        out);
}

static int64_t size_of_code(const struct demo *demo)
{
    const struct language *language = language_find(buffer_span(&demo->lang));
    return language ? (int64_t)language_code_size(language, buffer_span(&demo->code)) : 0;
}

bool store_was_removed(struct db *db, const struct demo *demo)
{
    /* The stored digest covers timing too, so it cannot find these. The index of the order
     * "shortest" narrows the search to removed demos of this language and size: short_rank is
     * -(size << 32 | number), so its range means size = ?2. */
    sqlite3_stmt *rows =
        db_query(db,
                 "SELECT " DEMO_COLUMNS ", 0 FROM demos INDEXED BY by_lang_size "
                 "WHERE status = '" STATUS_REMOVED "' AND lang = ?1 "
                 "AND short_rank <= -(?2 << 32) AND short_rank > -((?2 + 1) << 32) "
                 "AND code = ?3 AND number != ?4",
                 SQL_VALUES(sql_text(buffer_span(&demo->lang)), sql_integer(size_of_code(demo)),
                            sql_text(buffer_span(&demo->code)), sql_integer(demo->number)));
    struct demo removed = {0};
    bool found = false;
    while (db_next(db, rows)) {
        store_read_row(db, rows, &removed);
        found |= demo_has_same_program(demo, &removed);
    }
    demo_free(&removed);
    return found;
}

/* Only public demos are in the index. */
static void index_for_search(struct db *db, const struct demo *demo, struct span words)
{
    db_run(db, "DELETE FROM search WHERE rowid = ?", SQL_VALUES(sql_integer(demo->number)));
    if (!demo_is(demo, STATUS_PUBLIC))
        return;
    struct buffer terms = {0};
    search_add_index_terms(&terms, words);
    search_add_facet(&terms, FACET_LANG, buffer_span(&demo->lang));
    search_add_facet(&terms, FACET_AUTHOR, buffer_span(&demo->author));
    db_check_memory(db, terms.failed);
    db_run(db, "INSERT INTO search (rowid, terms) VALUES (?, ?)",
           SQL_VALUES(sql_integer(demo->number), sql_text(buffer_span(&terms))));
    buffer_free(&terms);
}

/* Only public demos are listed under their tags. A trigger keeps the ranks up to date. */
static void index_tags(struct db *db, const struct demo *demo)
{
    db_run(db, "DELETE FROM tagged WHERE tagged_number = ?", SQL_VALUES(sql_integer(demo->number)));
    for (struct span rest = buffer_span(&demo->tags); rest.size && demo_is(demo, STATUS_PUBLIC);)
        db_run(db,
               "INSERT OR IGNORE INTO tagged SELECT ?, number, liked_rank, short_rank, hot_rank, "
               "random_rank FROM demos WHERE number = ?",
               SQL_VALUES(sql_text(span_cut(&rest, ' ')), sql_integer(demo->number)));
}

/* Only an import or an example has no edit token. */
static void note_credit(struct db *db, const struct demo *demo)
{
    if (!demo->token_hash.size && !demo->owner.size && demo->author.size)
        db_run(db, "INSERT OR IGNORE INTO credits VALUES (name_key(?))",
               SQL_VALUES(sql_text(buffer_span(&demo->author))));
}

void store_save(struct db *db, struct demo *demo)
{
    char digest[HASH_TEXT_SIZE];
    struct buffer words = {0};
    search_fold(&words, buffer_span(&demo->title));
    buffer_add_byte(&words, ' ');
    search_fold(&words, buffer_span(&demo->author));
    for (struct span rest = buffer_span(&demo->tags); rest.size;) {
        struct span tag = span_cut(&rest, ' ');
        buffer_printf(&words, " #%.*s", SPAN_ARGS(tag));
    }
    db_check_memory(db, words.failed || demo_out_of_memory(demo));
    demo->size = size_of_code(demo);
    struct span unique_digest =
        demo_is(demo, STATUS_DELETED) ? span_of("") : digest_of_program(demo, digest);

#define AS_UPDATE(name) #name " = excluded." #name ", "
#define AS_TEXT(name) sql_text(buffer_span(&demo->name)),
#define AS_NUMBER(name) sql_integer(demo->name),
    /* clang-format off */
    demo->number = db_run(db,
        "INSERT INTO demos (" DEMO_TEXTS(AS_COLUMN) DEMO_NUMBERS(AS_COLUMN) "size, words, digest, "
        "random_rank) VALUES (" DEMO_TEXTS(AS_PLACE) DEMO_NUMBERS(AS_PLACE) "?, ?, nullif(?, ''), "
        "random() >> 1) "
        "ON CONFLICT (id) DO UPDATE SET " DEMO_TEXTS(AS_UPDATE) DEMO_NUMBERS(AS_UPDATE)
        "size = excluded.size, words = excluded.words, digest = excluded.digest "
        "WHERE number = ? RETURNING number",
        SQL_VALUES(DEMO_TEXTS(AS_TEXT) DEMO_NUMBERS(AS_NUMBER) sql_integer(demo->size),
                   sql_text(buffer_span(&words)), sql_text(unique_digest),
                   sql_integer(demo->number)));
    /* clang-format on */
    /* A new id that was already taken saves nothing. That is so unlikely that it is reported as a
     * lack of memory, after which a client retries. */
    db_check_memory(db, !demo->number);
    index_for_search(db, demo, buffer_span(&words));
    index_tags(db, demo);
    note_credit(db, demo);
    buffer_free(&words);
}

/* A deleted row's terms stay in the full-text index until its segments are merged, and its old
 * pages in the log until that is reused. */
static void purge_deleted_text(struct db *db)
{
    if (db_run(db, "SELECT max(number) FROM demos", SQL_NO_VALUES) <= MAX_DEMOS_TO_PURGE)
        db_script(db, "INSERT INTO search (search) VALUES ('optimize')");
    db->erases_log = true;
}

static void erase(struct db *db, struct demo *demo)
{
    static const char *const statements[] = {
        "DELETE FROM likes WHERE demo = ?", "DELETE FROM versions WHERE demo = ?",
        "UPDATE demos SET likes = 0 WHERE number = ?",
        "DELETE FROM changes WHERE id = (SELECT id FROM demos WHERE number = ?)"};
    for (int i = 0; i < COUNT_OF(statements); i++)
        db_run(db, statements[i], SQL_VALUES(sql_integer(demo->number)));
    comments_delete_all(db, demo);
    store_limit_front_page(db, demo);
    struct buffer *texts[] = {&demo->title,      &demo->author,      &demo->code, &demo->params,
                              &demo->token_hash, &demo->description, &demo->tags, &demo->layout,
                              &demo->owner,      &demo->sender};
    for (int i = 0; i < COUNT_OF(texts); i++)
        buffer_truncate(texts[i], 0);
    demo->likes = demo->featured = demo->crowded = 0;
}

void store_set_status(struct db *db, struct demo *demo, const char *status)
{
    buffer_set(&demo->status, span_of(status));
    /* Moderation keeps the demo's version. This changes only a built-in example, whose `updated`
     * is 0 until something happens to it. */
    demo->updated = demo_edited_at(demo);
    demo->reports = 0;
    reports_clear(db, ON_DEMO, demo->number);
    if (demo_is(demo, STATUS_DELETED))
        erase(db, demo);
    store_save(db, demo);
    if (demo_is(demo, STATUS_DELETED))
        purge_deleted_text(db);
}

void store_like(struct db *db, struct demo *demo, struct span visitor, bool likes)
{
    int64_t change = db_run(db,
                            likes ? "INSERT OR IGNORE INTO likes VALUES (?, ?) RETURNING 1"
                                  : "DELETE FROM likes WHERE demo = ? AND visitor = ? RETURNING -1",
                            SQL_VALUES(sql_integer(demo->number), sql_text(visitor)));
    if (change)
        demo->likes =
            db_run(db, "UPDATE demos SET likes = likes + ? WHERE number = ? RETURNING likes",
                   SQL_VALUES(sql_integer(change), sql_integer(demo->number)));
}

bool store_has_liked(struct db *db, const struct demo *demo, struct span visitor)
{
    return db_run(db, "SELECT 1 FROM likes WHERE demo = ? AND visitor = ?",
                  SQL_VALUES(sql_integer(demo->number), sql_text(visitor)));
}

void store_limit_front_page(struct db *db, const struct demo *demo)
{
    db_run(db,
           "UPDATE demos SET crowded = NOT crowded WHERE number IN (SELECT number FROM "
           "(SELECT number, crowded, row_number() OVER (ORDER BY +number DESC) AS place FROM demos "
           "WHERE ((sender = ?1 AND sender != '') OR (owner = ?2 AND owner != '')) "
           "AND +status = 'public' AND number != ?3) WHERE crowded != (place > ?4))",
           SQL_VALUES(sql_text(buffer_span(&demo->sender)), sql_text(buffer_span(&demo->owner)),
                      sql_integer(demo_is(demo, STATUS_PUBLIC) ? 0 : demo->number),
                      sql_integer((int)FRONT_DEMOS_PER_SENDER)));
}
