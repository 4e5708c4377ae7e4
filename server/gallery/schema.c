#include "server/gallery/schema.h"

#include "server/gallery/backup.h"
#include "server/gallery/import.h"
#include "server/gallery/search.h"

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

    "ALTER TABLE demos ADD description TEXT NOT NULL DEFAULT '';\n"
    "ALTER TABLE demos ADD tags TEXT NOT NULL DEFAULT '';\n"
    "ALTER TABLE demos ADD layout TEXT NOT NULL DEFAULT '';\n"
    "ALTER TABLE demos ADD owner TEXT NOT NULL DEFAULT '';\n"
    "ALTER TABLE demos ADD sender TEXT NOT NULL DEFAULT '';\n"
    "ALTER TABLE demos ADD featured INTEGER NOT NULL DEFAULT 0;\n"
    "ALTER TABLE demos ADD crowded INTEGER NOT NULL DEFAULT 0;\n"
    "ALTER TABLE demos ADD comments INTEGER NOT NULL DEFAULT 0;\n"
    "ALTER TABLE demos ADD random_rank INTEGER NOT NULL DEFAULT 0;\n"
    "UPDATE demos SET random_rank = random() >> 1;\n"
    /* Hot is a demo's age in minutes, where each doubling of its likes is worth two days. So no
       rank changes as time passes. One that is crowded out loses a month, unless two people like
       it. */
    "ALTER TABLE demos ADD hot_rank INTEGER AS ((created / 60 + 10 * min(likes, 200)\n"
    "  + 2880 * ((likes > 0) + (likes > 1) + (likes > 3) + (likes > 7) + (likes > 15)\n"
    "    + (likes > 31) + (likes > 63) + (likes > 127) + (likes > 255))\n"
    "  - 43200 * (crowded AND likes < 2)) << 32 | number);\n"
    "ALTER TABLE demos ADD featured_rank INTEGER AS (featured << 32 | number);\n"
    "CREATE INDEX by_heat ON demos (status, hot_rank, words);\n"
    "CREATE INDEX by_chance ON demos (status, random_rank, words);\n"
    "CREATE INDEX by_lang_heat ON demos (status, lang, hot_rank);\n"
    "CREATE INDEX by_lang_chance ON demos (status, lang, random_rank);\n"
    "CREATE INDEX by_author_heat ON demos (status, author, hot_rank);\n"
    "CREATE INDEX by_author_chance ON demos (status, author, random_rank);\n"
    "CREATE INDEX on_shelf ON demos (status, featured_rank) WHERE featured > 0;\n"
    "CREATE INDEX on_front ON demos (status, number) WHERE NOT crowded;\n"
    "CREATE INDEX by_owner ON demos (owner) WHERE owner != '';\n"
    "CREATE INDEX by_sender ON demos (sender, created) WHERE sender != '';\n"
    /* A tag's demos have copies of their ranks, so that each order is again one index. */
    "CREATE TABLE tagged (\n"
    "  tag TEXT NOT NULL, tagged_number INTEGER NOT NULL, tagged_liked_rank INTEGER NOT NULL,\n"
    "  tagged_short_rank INTEGER NOT NULL, tagged_hot_rank INTEGER NOT NULL,\n"
    "  tagged_random_rank INTEGER NOT NULL, PRIMARY KEY (tagged_number, tag)\n"
    ") WITHOUT ROWID;\n"
    "CREATE INDEX tagged_by_age ON tagged (tag, tagged_number);\n"
    "CREATE INDEX tagged_by_likes ON tagged (tag, tagged_liked_rank);\n"
    "CREATE INDEX tagged_by_size ON tagged (tag, tagged_short_rank);\n"
    "CREATE INDEX tagged_by_heat ON tagged (tag, tagged_hot_rank);\n"
    "CREATE INDEX tagged_by_chance ON tagged (tag, tagged_random_rank);\n"
    "CREATE TRIGGER rank_tagged AFTER UPDATE OF likes, crowded ON demos BEGIN\n"
    "  UPDATE tagged SET tagged_liked_rank = new.liked_rank, tagged_hot_rank = new.hot_rank\n"
    "  WHERE tagged_number = new.number;\n"
    "END;\n"
    "CREATE TABLE versions (\n"
    "  demo INTEGER NOT NULL, updated INTEGER NOT NULL, status TEXT NOT NULL,\n"
    "  lang TEXT NOT NULL, params TEXT NOT NULL, code TEXT NOT NULL, layout TEXT NOT NULL\n"
    ");\n"
    "CREATE INDEX versions_by_demo ON versions (demo);\n"
    "CREATE TABLE authors (\n"
    "  id TEXT PRIMARY KEY, name TEXT NOT NULL, name_key TEXT NOT NULL UNIQUE,\n"
    "  key_hash TEXT NOT NULL UNIQUE, created INTEGER NOT NULL\n"
    ") WITHOUT ROWID;\n"
    "CREATE TABLE credits (name_key TEXT PRIMARY KEY) WITHOUT ROWID;\n"
    "INSERT OR IGNORE INTO credits\n"
    "  SELECT name_key(author) FROM demos WHERE token_hash = '' AND author != '';\n"
    "CREATE TABLE comments (\n"
    "  number INTEGER PRIMARY KEY, id TEXT NOT NULL UNIQUE, demo INTEGER NOT NULL,\n"
    "  status TEXT NOT NULL CHECK (status IN ('public', 'pending', 'removed')),\n"
    "  author TEXT NOT NULL, owner TEXT NOT NULL, sender TEXT NOT NULL,\n"
    "  created INTEGER NOT NULL, reports INTEGER NOT NULL DEFAULT 0, text TEXT NOT NULL\n"
    ");\n"
    "CREATE INDEX comments_by_demo ON comments (demo);\n"
    "CREATE INDEX comments_by_age ON comments (status, number, reports);\n"
    "CREATE INDEX comments_with_sender ON comments (created) WHERE sender != '';\n"
    "CREATE TABLE comment_reports (\n"
    "  comment INTEGER NOT NULL, visitor TEXT NOT NULL, reason TEXT NOT NULL,\n"
    "  PRIMARY KEY (comment, visitor)\n"
    ") WITHOUT ROWID;\n"
    "CREATE TABLE sender_keys (secret TEXT NOT NULL);\n"
    "CREATE TABLE bans (\n"
    "  id TEXT PRIMARY KEY, -- Of the demo or comment for which it was made.\n"
    "  sender TEXT NOT NULL, owner TEXT NOT NULL, created INTEGER NOT NULL\n"
    ") WITHOUT ROWID;\n"
    /* What moderators did, for undoing it. */
    "CREATE TABLE actions (\n"
    "  number INTEGER PRIMARY KEY AUTOINCREMENT, verdict TEXT NOT NULL, created INTEGER NOT NULL\n"
    ");\n"
    "CREATE TABLE changes (\n"
    "  action INTEGER NOT NULL, id TEXT NOT NULL, made_ban INTEGER NOT NULL,\n"
    "  old_status TEXT NOT NULL, old_featured INTEGER NOT NULL, old_reports TEXT NOT NULL,\n"
    "  new_state TEXT NOT NULL, PRIMARY KEY (action, id)\n"
    ") WITHOUT ROWID;\n"
    "CREATE TABLE lifted_bans (\n"
    "  action INTEGER NOT NULL, id TEXT NOT NULL,\n"
    "  sender TEXT NOT NULL, owner TEXT NOT NULL, created INTEGER NOT NULL\n"
    ");\n",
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

/* Begins a transaction, which the caller finishes. */
static void migrate(struct db *db, unsigned use)
{
    db_begin_writing(db);
    int64_t version = checked_version(db, use & DB_CREATE);
    for (int64_t from = version; !db->failed && from < COUNT_OF(migrations); from++)
        db_script(db, migrations[from]);
    if (version == 0)
        import_examples(db);
    char stamp[40];
    snprintf(stamp, sizeof stamp, "PRAGMA user_version = %d", COUNT_OF(migrations));
    db_script(db, stamp);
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
    db_lock_folder(db);
    version = checked_version(db, use & DB_CREATE); /* Another process may have got here first. */
    if (db->is_read_only)
        db_check(db, SQLITE_READONLY);
    if (version > 0 && version < COUNT_OF(migrations))
        backup_keep_version(db, (int)version);
    migrate(db, use);
}

void schema_update_privately(struct db *db)
{
    if (checked_version(db, false) == COUNT_OF(migrations) || db->failed)
        return;
    struct db copy = {0};
    struct error err;
    if (db_check(&copy, sqlite3_open("", &copy.handle)))
        db_copy_pages(db, &copy);
    db_script(&copy, "PRAGMA journal_mode = OFF");
    if (db_finish(&copy, &err)) {
        sqlite3 *original = db->handle;
        db->handle = copy.handle;
        copy.handle = original;
        db_check(db, search_register(db->handle));
        migrate(db, DB_READ);
    } else {
        db_fail_storage(db, copy.diagnosis, err.message);
    }
    db_close(&copy);
}
