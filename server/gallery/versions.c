#include "server/gallery/versions.h"

#include "server/gallery/store.h"

#include <stdlib.h>

void versions_add(struct db *db, int64_t number, const struct demo *version)
{
#define AS_TEXT(name) sql_text(buffer_span(&version->name)),
    db_check_memory(db, demo_out_of_memory(version));
    /* clang-format off */
    db_run(db,
        "INSERT INTO versions (" VERSION_TEXTS(AS_COLUMN) "demo, updated) "
        "VALUES (" VERSION_TEXTS(AS_PLACE) "?, ?)",
        SQL_VALUES(VERSION_TEXTS(AS_TEXT) sql_integer(number), sql_integer(demo_edited_at(version))));
    /* clang-format on */
    db_run(db,
           "DELETE FROM versions WHERE rowid IN (SELECT rowid FROM versions WHERE demo = ? "
           "ORDER BY rowid DESC LIMIT -1 OFFSET ?)",
           SQL_VALUES(sql_integer(number), sql_integer((int)VERSIONS_PER_DEMO)));
}

void versions_fetch(struct db *db, int64_t number, bool with_hidden, struct demos *out)
{
    *out = (struct demos){.at = calloc(VERSIONS_PER_DEMO, sizeof *out->at)};
    db_check_memory(db, !out->at);
    /* clang-format off */
    sqlite3_stmt *rows = db_query(db,
        "SELECT " VERSION_TEXTS(AS_COLUMN) "updated FROM versions "
        "WHERE demo = ? AND (? OR status = 'public') ORDER BY rowid DESC LIMIT ?",
        SQL_VALUES(sql_integer(number), sql_integer((int)with_hidden), sql_integer((int)VERSIONS_PER_DEMO)));
    /* clang-format on */
    while (db_next(db, rows)) {
        struct demo *version = &out->at[out->count++];
        int column = 0;
#define READ_TEXT(name) buffer_set(&version->name, db_text(rows, column++));
        VERSION_TEXTS(READ_TEXT)
        version->updated = sqlite3_column_int64(rows, column);
        db_check_memory(db, demo_out_of_memory(version));
    }
}
