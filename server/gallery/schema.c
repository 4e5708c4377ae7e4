#include "server/gallery/schema.h"

#include "server/gallery/transfer.h"

#include <stdio.h>

/* Each takes a database from its index to the next version. One that is released never changes: add
 * another, and a dump of its result to tests/fixtures. */
static const char *const migrations[] = {
    "CREATE TABLE demos (\n"
    "  number INTEGER PRIMARY KEY,\n"
    "  id TEXT NOT NULL UNIQUE,\n"
    "  status TEXT NOT NULL CHECK (status IN ('public', 'pending', 'removed', 'deleted')),\n"
    "  title TEXT NOT NULL, author TEXT NOT NULL COLLATE NOCASE, lang TEXT NOT NULL,\n"
    "  words TEXT NOT NULL, -- The title and author in lower case.\n"
    "  parent TEXT NOT NULL, token_hash TEXT NOT NULL, salt TEXT NOT NULL,\n"
    "  digest TEXT UNIQUE, -- Of lang, code and params; NULL once deleted.\n"
    "  created INTEGER NOT NULL, updated INTEGER NOT NULL, size INTEGER NOT NULL,\n"
    "  likes INTEGER NOT NULL DEFAULT 0, reports INTEGER NOT NULL DEFAULT 0,\n"
    "  params TEXT NOT NULL, code TEXT NOT NULL,\n"
    "  -- Each order is one falling number, so that a page is a range of one index.\n"
    "  liked_rank INTEGER AS (likes << 32 | number), short_rank INTEGER AS (-(size << 32 | "
    "number))\n"
    ");\n"
    /* With the words in an index, a search can walk it without reading each row. */
    "CREATE INDEX by_age ON demos (status, number);\n"
    "CREATE INDEX by_likes ON demos (status, liked_rank, words);\n"
    "CREATE INDEX by_size ON demos (status, short_rank, words);\n"
    "CREATE INDEX by_lang_age ON demos (status, lang, number);\n"
    "CREATE INDEX by_lang_likes ON demos (status, lang, liked_rank, words);\n"
    "CREATE INDEX by_lang_size ON demos (status, lang, short_rank, words);\n"
    "CREATE INDEX by_author_age ON demos (status, author, number);\n"
    "CREATE INDEX by_author_likes ON demos (status, author, liked_rank);\n"
    "CREATE INDEX by_author_size ON demos (status, author, short_rank);\n"
    "CREATE INDEX by_parent ON demos (status, parent, number);\n"
    "CREATE INDEX reported ON demos (status, number) WHERE reports > 0;\n"
    "CREATE TABLE likes (\n"
    "  demo INTEGER NOT NULL, visitor TEXT NOT NULL, PRIMARY KEY (demo, visitor)\n"
    ") WITHOUT ROWID;\n"
    "CREATE TABLE reports (\n"
    "  demo INTEGER NOT NULL, visitor TEXT NOT NULL, reason TEXT NOT NULL, PRIMARY KEY (demo, "
    "visitor)\n"
    ") WITHOUT ROWID;\n"
    "CREATE VIRTUAL TABLE search USING fts5 (terms, tokenize = ascii, detail = none);\n",
};

static int64_t checked_version(struct db *db, bool may_be_empty)
{
    int64_t version = 0, objects = 0, own_tables = 0;
    /* One statement, since another process may be creating the tables. */
    sqlite3_stmt *row = db_query(db,
                                 "SELECT (SELECT user_version FROM pragma_user_version), count(*), "
                                 "total(name IN ('demos', 'likes', 'reports')) FROM sqlite_master",
                                 SQL_NO_VALUES);
    while (db_next(db, row)) {
        version = sqlite3_column_int64(row, 0);
        objects = sqlite3_column_int64(row, 1);
        own_tables = sqlite3_column_int64(row, 2);
    }
    if (version < 0 || version > COUNT_OF(migrations)) {
        struct error err;
        error_set(&err, ERROR_NEWER_DATABASE,
                  "The gallery's database is of version %d, from a newer release; this one knows "
                  "up to %d. It was left untouched.",
                  (int)version, COUNT_OF(migrations));
        db_fail(db, &err);
    } else if (version == 0 ? objects > 0 : own_tables < 3) {
        db_fail_storage(db, DIAGNOSIS_FOREIGN, "The database is not a gallery's.");
    } else if (version == 0 && !may_be_empty) {
        db_fail_storage(db, DIAGNOSIS_NO_GALLERY, "The file is empty, and holds no gallery.");
    }
    return version;
}

void schema_check(struct db *db)
{
    checked_version(db, false);
}

void schema_update(struct db *db, unsigned use)
{
    int64_t version = checked_version(db, use & DB_CREATE);
    /* FULL syncs the log at each commit, so that a reply is a promise even if the power fails. */
    db_script(db, "PRAGMA synchronous = FULL; PRAGMA secure_delete = ON");
    /* With a write-ahead log, readers and a writer do not wait for each other. A disk that cannot
     * take one can still be read. */
    if (!db->failed && (use & DB_WRITE || version == 0))
        sqlite3_exec(db->handle, "PRAGMA journal_mode = WAL", NULL, NULL, NULL);
    if (db->failed || version == COUNT_OF(migrations))
        return;
    db_begin_writing(db);
    version = checked_version(db, use & DB_CREATE); /* Another process may have got here first. */
    for (int64_t from = version; !db->failed && from < COUNT_OF(migrations); from++)
        db_script(db, migrations[from]);
    if (version == 0)
        transfer_add_examples(db);
    char stamp[40];
    snprintf(stamp, sizeof stamp, "PRAGMA user_version = %d", COUNT_OF(migrations));
    db_script(db, stamp);
}
