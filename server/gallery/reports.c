#include "server/gallery/reports.h"

#include "server/base/json.h"

/* Past 50, more would tell a moderator nothing new. */
#define STATEMENTS(subjects, reports, column)                                                   \
    {                                                                                           \
        "INSERT OR IGNORE INTO " reports " SELECT ?1, ?2, ?3 FROM " subjects                    \
        " WHERE number = ?1 AND reports < 50",                                                  \
            "DELETE FROM " reports " WHERE " column " = ?",                                     \
            "SELECT reason, visitor FROM " reports " WHERE " column " = ?",                     \
            "UPDATE " subjects " SET reports = (SELECT count(*) FROM " reports " WHERE " column \
            " = ?1) WHERE number = ?1"                                                          \
    }

static const struct {
    const char *add, *clear, *list, *count;
} statements[] = {
    [ON_DEMO] = STATEMENTS("demos", "reports", "demo"),
    [ON_COMMENT] = STATEMENTS("comments", "comment_reports", "comment"),
};

void reports_add(struct db *db, enum report_target target, int64_t number, struct span visitor,
                 struct span reason)
{
    db_run(db, statements[target].add,
           SQL_VALUES(sql_integer(number), sql_text(visitor), sql_text(reason)));
    db_run(db, statements[target].count, SQL_VALUES(sql_integer(number)));
}

void reports_clear(struct db *db, enum report_target target, int64_t number)
{
    db_run(db, statements[target].clear, SQL_VALUES(sql_integer(number)));
    db_run(db, statements[target].count, SQL_VALUES(sql_integer(number)));
}

cJSON *reports_to_json(struct db *db, enum report_target target, int64_t number, bool with_visitors)
{
    cJSON *array = cJSON_CreateArray();
    db_check_memory(db, !array);
    sqlite3_stmt *rows = db_query(db, statements[target].list, SQL_VALUES(sql_integer(number)));
    while (db_next(db, rows)) {
        cJSON *report = cJSON_CreateObject();
        json_add_text(report, "reason", db_text(rows, 0));
        if (with_visitors)
            json_add_text(report, "visitor", db_text(rows, 1));
        json_add(array, NULL, report);
    }
    return array;
}

void reports_from_json(struct db *db, enum report_target target, int64_t number, const cJSON *array)
{
    const cJSON *report;
    cJSON_ArrayForEach (report, array)
        reports_add(db, target, number, json_get_text(report, "visitor"),
                    json_get_text(report, "reason"));
}
