#include "server/gallery/senders.h"

#include "server/gallery/tokens.h"

#include <time.h>

static struct span hash_of_client(char hash[HASH_TEXT_SIZE], struct span key, struct address client)
{
    struct span address = {(const char *)client.bytes, sizeof client.bytes};
    return span_of(hash_of_texts(hash, span_of("sender"), key, address));
}

static void add_key(struct db *db)
{
    struct buffer key = {0};
    add_random_token(&key);
    db_check_memory(db, key.failed);
    db_run(db, "INSERT INTO sender_keys VALUES (?)", SQL_VALUES(sql_text(buffer_span(&key))));
    buffer_free(&key);
}

void senders_identify(struct db *db, struct address client, struct buffer *out)
{
    if (!db_run(db, "SELECT 1 FROM sender_keys LIMIT 1", SQL_NO_VALUES))
        add_key(db);
    sqlite3_stmt *row =
        db_query(db, "SELECT secret FROM sender_keys ORDER BY rowid LIMIT 1", SQL_NO_VALUES);
    while (db_next(db, row))
        buffer_set(out, hash_of_client((char[HASH_TEXT_SIZE]){0}, db_text(row, 0), client));
    db_check_memory(db, out->failed);
}

bool senders_has_banned_author(struct db *db, struct span owner)
{
    return owner.size &&
           db_run(db, "SELECT 1 FROM bans WHERE owner = ? LIMIT 1", SQL_VALUES(sql_text(owner)));
}

/* An import may have brought the keys of other galleries, with hashes and bans made under them. */
bool senders_is_banned(struct db *db, struct address client, struct span owner)
{
    bool is_banned = senders_has_banned_author(db, owner);
    sqlite3_stmt *keys = db_query(db, "SELECT secret FROM sender_keys", SQL_NO_VALUES);
    while (db_next(db, keys)) {
        char hash[HASH_TEXT_SIZE];
        is_banned |= db_run(db, "SELECT 1 FROM bans WHERE sender = ? AND created > ? LIMIT 1",
                            SQL_VALUES(sql_text(hash_of_client(hash, db_text(keys, 0), client)),
                                       sql_integer((int64_t)time(NULL) - BAN_DAYS * DAY_S))) != 0;
    }
    return is_banned;
}

void senders_expire(struct db *db)
{
    static const struct {
        int days;
        const char *sql;
    } steps[] = {
        {SENDER_DAYS, "UPDATE demos INDEXED BY by_sender SET sender = '' "
                      "WHERE sender != '' AND created <= ?1 AND updated <= ?1"},
        {SENDER_DAYS, "UPDATE comments SET sender = '' WHERE sender != '' AND created <= ?"},
        {SENDER_DAYS,
         "DELETE FROM changes WHERE action IN (SELECT number FROM actions WHERE created <= ?)"},
        {SENDER_DAYS,
         "DELETE FROM lifted_bans WHERE action IN (SELECT number FROM actions WHERE created <= ?)"},
        {SENDER_DAYS, "DELETE FROM actions WHERE created <= ?"},
        {BAN_DAYS, "DELETE FROM bans WHERE owner = '' AND created <= ?"},
        {BAN_DAYS, "UPDATE lifted_bans SET sender = '' WHERE sender != '' AND created <= ?"},
        {BAN_DAYS, "UPDATE bans SET sender = '' WHERE sender != '' AND created <= ?"},
    };
    for (int i = 0; i < COUNT_OF(steps); i++)
        db_run(db, steps[i].sql,
               SQL_VALUES(sql_integer((int64_t)time(NULL) - (int64_t)steps[i].days * DAY_S)));
}
