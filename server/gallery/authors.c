#include "server/gallery/authors.h"

#include "server/base/error_kinds.h"
#include "server/gallery/demo.h"
#include "server/gallery/tokens.h"

#include <time.h>

#define KEY_PREFIX "fxa_"
enum { ID_LENGTH = 8 };

void author_free(struct author *author)
{
    buffer_free(&author->id);
    buffer_free(&author->name);
    buffer_free(&author->key_hash);
}

bool author_read_name(struct author *author, struct span text, struct error *err)
{
    return label_read_shown_line(&author->name, "name", text, DEMO_MAX_AUTHOR, err) &&
           (author->name.size || error_bad_parameter(err, "name", "Give a name."));
}

/* An edit token is random, so it may begin like a key by chance. A key is longer, by its prefix. */
bool is_author_key(struct span token)
{
    return span_starts_with(token, KEY_PREFIX) && token.size != TOKEN_LENGTH;
}

void author_read_row(struct db *db, sqlite3_stmt *row, struct author *out)
{
    buffer_set(&out->id, db_text(row, 0));
    buffer_set(&out->name, db_text(row, 1));
    buffer_set(&out->key_hash, db_text(row, 2));
    out->created = sqlite3_column_int64(row, 3);
    db_check_memory(db, out->id.failed || out->name.failed || out->key_hash.failed);
}

static bool find(struct db *db, const char *sql, struct span value, struct author *out)
{
    sqlite3_stmt *row = db_query(db, sql, SQL_VALUES(sql_text(value)));
    author_free(out);
    while (db_next(db, row))
        author_read_row(db, row, out);
    return out->id.size && !db->failed;
}

bool authors_find(struct db *db, struct span id, struct author *out)
{
    return find(db, "SELECT " AUTHOR_COLUMNS " FROM authors WHERE id = ?", id, out);
}

bool authors_find_by_key(struct db *db, struct span key, struct author *out)
{
    return find(db, "SELECT " AUTHOR_COLUMNS " FROM authors WHERE key_hash = ?",
                span_of(hash_of_token((char[HASH_TEXT_SIZE]){0}, key)), out);
}

static void make_key(struct db *db, struct author *author, struct buffer *key)
{
    buffer_add_string(key, KEY_PREFIX);
    add_random_token(key);
    buffer_set(&author->key_hash,
               span_of(hash_of_token((char[HASH_TEXT_SIZE]){0}, buffer_span(key))));
    db_check_memory(db, key->failed || author->key_hash.failed);
}

bool authors_insert(struct db *db, const struct author *author)
{
    db_check_memory(db, author->id.failed || author->name.failed || author->key_hash.failed);
    return db_run(
        db,
        "INSERT OR IGNORE INTO authors (" AUTHOR_COLUMNS ", name_key) "
        "VALUES (?1, ?2, ?3, ?4, name_key(?2)) RETURNING 1",
        SQL_VALUES(sql_text(buffer_span(&author->id)), sql_text(buffer_span(&author->name)),
                   sql_text(buffer_span(&author->key_hash)), sql_integer(author->created)));
}

void authors_claim(struct db *db, struct author *author, bool may_take_credit, struct buffer *key)
{
    add_random_id(&author->id, ID_LENGTH);
    author->created = time(NULL);
    make_key(db, author, key);
    if (!may_take_credit && db_run(db, "SELECT 1 FROM credits WHERE name_key = name_key(?)",
                                   SQL_VALUES(sql_text(buffer_span(&author->name)))))
        db_refuse(db, ERROR_DUPLICATE,
                  "That name is the credit of an imported demo. If it is yours, ask the moderator "
                  "for its key.");
    if (!authors_insert(db, author))
        db_refuse(db, ERROR_DUPLICATE, "That name is taken.");
}

void authors_replace_key(struct db *db, struct author *author, struct buffer *key)
{
    make_key(db, author, key);
    db_run(
        db, "UPDATE authors SET key_hash = ? WHERE id = ?",
        SQL_VALUES(sql_text(buffer_span(&author->key_hash)), sql_text(buffer_span(&author->id))));
}
