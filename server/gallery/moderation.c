/* Each change is journalled with what it replaced, and with the state that it left. Undo puts the
 * first back only if the second still holds. */
#include "server/gallery/moderation.h"

#include "server/base/error_kinds.h"
#include "server/base/json.h"
#include "server/gallery/comments.h"
#include "server/gallery/reports.h"
#include "server/gallery/store.h"

#include <inttypes.h>
#include <time.h>

const char *const verdict_names[VERDICT_COUNT] = {"approve", "remove",  "ban",
                                                  "unban",   "feature", "unfeature"};

enum verdict verdict_find(struct span name)
{
    enum verdict verdict = 0;
    while (verdict < VERDICT_COUNT && !span_is(name, verdict_names[verdict]))
        verdict++;
    return verdict;
}

/* A demo or a comment. The other stays empty. */
struct post {
    struct demo demo;
    struct comment comment;
};

#define MEMBER(post, name) ((post)->demo.number ? &(post)->demo.name : &(post)->comment.name)

static bool find_post(struct db *db, struct span id, struct post *post)
{
    if (store_find(db, id, &post->demo))
        return !demo_is(&post->demo, STATUS_DELETED);
    return comments_find(db, id, &post->comment);
}

static void post_free(struct post *post)
{
    demo_free(&post->demo);
    comment_free(&post->comment);
}

static enum report_target target_of(const struct post *post)
{
    return post->demo.number ? ON_DEMO : ON_COMMENT;
}

static void set_status(struct db *db, struct post *post, const char *status)
{
    if (post->demo.number)
        store_set_status(db, &post->demo, status);
    else
        comments_set_status(db, &post->comment, status);
}

static void add_state(struct buffer *out, const struct post *post)
{
    buffer_printf(out, "%s %" PRId64 " %s", MEMBER(post, status)->data, post->demo.featured,
                  post->demo.number ? demo_version((char[HASH_TEXT_SIZE]){0}, &post->demo) : "");
}

/* An action enters the journal with its first change. */
static struct sql_value number_of(struct db *db, struct action *action)
{
    if (!action->number)
        action->number =
            db_run(db, "INSERT INTO actions (verdict, created) VALUES (?, ?) RETURNING number",
                   SQL_VALUES(sql_text(span_of(verdict_names[action->verdict])),
                              sql_integer((int64_t)time(NULL))));
    return sql_integer(action->number);
}

static void journal_before(struct db *db, struct action *action, const struct post *post,
                           bool makes_ban)
{
    struct buffer reports = {0};
    cJSON *json = cJSON_CreateObject();
    json_add(json, "reports", reports_to_json(db, target_of(post), *MEMBER(post, number), true));
    json_print(&reports, json);
    db_check_memory(db, reports.failed);
    /* A thing that one action meets twice keeps what it was at first. */
    action->changes += (int)db_run(
        db,
        "INSERT INTO changes VALUES (?, ?, ?, ?, ?, ?, '') ON CONFLICT (action, id) "
        "DO UPDATE SET made_ban = made_ban OR excluded.made_ban RETURNING new_state = ''",
        SQL_VALUES(number_of(db, action), sql_text(buffer_span(MEMBER(post, id))),
                   sql_integer((int)makes_ban), sql_text(buffer_span(MEMBER(post, status))),
                   sql_integer(post->demo.featured), sql_text(buffer_span(&reports))));
    buffer_free(&reports);
}

static void journal_after(struct db *db, const struct action *action, const struct post *post)
{
    struct buffer state = {0};
    add_state(&state, post);
    db_check_memory(db, state.failed);
    db_run(db, "UPDATE changes SET new_state = ? WHERE action = ? AND id = ?",
           SQL_VALUES(sql_text(buffer_span(&state)), sql_integer(action->number),
                      sql_text(buffer_span(MEMBER(post, id)))));
    buffer_free(&state);
}

static void change_status(struct db *db, struct action *action, struct post *post,
                          const char *status, bool makes_ban)
{
    journal_before(db, action, post, makes_ban);
    set_status(db, post, status);
    journal_after(db, action, post);
}

static void set_featured(struct db *db, struct action *action, struct post *post, bool is_featured)
{
    journal_before(db, action, post, false);
    post->demo.featured = is_featured ? db_run(db,
                                               "SELECT coalesce(max(featured), 0) + 1 FROM demos "
                                               "INDEXED BY on_shelf WHERE featured > 0",
                                               SQL_NO_VALUES)
                                      : 0;
    post->demo.updated = demo_edited_at(&post->demo); /* An example is no longer as it came. */
    store_save(db, &post->demo);
    journal_after(db, action, post);
}

/* An import has no sender, and an old post's has been erased. Then only this one is removed. */
static void ban(struct db *db, struct action *action, struct post *post)
{
    struct sql_value sender = sql_text(buffer_span(MEMBER(post, sender))),
                     owner = sql_text(buffer_span(MEMBER(post, owner)));
    bool makes_ban = (sender.text.size || owner.text.size) &&
                     db_run(db, "INSERT OR IGNORE INTO bans VALUES (?, ?, ?, ?) RETURNING 1",
                            SQL_VALUES(sql_text(buffer_span(MEMBER(post, id))), sender, owner,
                                       sql_integer((int64_t)time(NULL))));
    action->unknown_senders += !sender.text.size && !owner.text.size;
    change_status(db, action, post, STATUS_REMOVED, makes_ban);

#define POSTED                                                                                    \
    " WHERE +status IN ('public', 'pending') AND ((sender = ?1 AND sender != '') OR (owner = ?2 " \
    "AND owner != ''))"
    /* They are listed first, since a table must not change under a query. */
    struct buffer ids = {0};
    sqlite3_stmt *rows =
        db_query(db, "SELECT id FROM demos" POSTED " UNION ALL SELECT id FROM comments" POSTED,
                 SQL_VALUES(sender, owner));
    while (db_next(db, rows))
        buffer_printf(&ids, "%.*s ", SPAN_ARGS(db_text(rows, 0)));
    db_check_memory(db, ids.failed);
    for (struct span rest = buffer_span(&ids); rest.size;) {
        struct post other = {0};
        if (find_post(db, span_cut(&rest, ' '), &other))
            change_status(db, action, &other, STATUS_REMOVED, false);
        post_free(&other);
    }
    buffer_free(&ids);
}

/* One sender may have been banned for several posts. */
static bool unban(struct db *db, struct action *action, struct span id, struct error *err)
{
    if (!db_run(db, "SELECT 1 FROM bans WHERE id = ?", SQL_VALUES(sql_text(id))))
        return error_set(err, ERROR_NOT_FOUND, "There is no such ban.");
#define SAME_SENDER                                                                                \
    " WHERE id IN (SELECT other.id FROM bans AS other, bans AS own WHERE own.id = ?1 AND "         \
    "((other.sender = own.sender AND own.sender != '') OR (other.owner = own.owner AND own.owner " \
    "!= '')))"
    db_run(db, "INSERT INTO lifted_bans SELECT ?2, * FROM bans" SAME_SENDER,
           SQL_VALUES(sql_text(id), number_of(db, action)));
    db_run(db, "DELETE FROM bans" SAME_SENDER, SQL_VALUES(sql_text(id)));
    return true;
}

static bool judge_post(struct db *db, struct action *action, struct post *post, struct span version,
                       struct error *err)
{
    if (version.data && post->demo.number &&
        !span_is(version, demo_version((char[HASH_TEXT_SIZE]){0}, &post->demo)))
        return error_set(err, ERROR_STALE_VERSION,
                         "The demo has been edited since. Look at it again.");
    switch (action->verdict) {
    case VERDICT_APPROVE:
        change_status(db, action, post, STATUS_PUBLIC, false);
        if (post->demo.number)
            store_limit_front_page(db, &post->demo);
        return true;
    case VERDICT_REMOVE:
        change_status(db, action, post, STATUS_REMOVED, false);
        return true;
    case VERDICT_BAN:
        ban(db, action, post);
        return true;
    default:
        if (!post->demo.number ||
            (action->verdict == VERDICT_FEATURE && !demo_is(&post->demo, STATUS_PUBLIC)))
            return error_set(err, ERROR_NOT_FOUND, "Only a demo that is on show can be featured.");
        set_featured(db, action, post, action->verdict == VERDICT_FEATURE);
        return true;
    }
}

bool moderation_judge(struct db *db, struct action *action, struct span id, struct span version,
                      struct error *err)
{
    if (action->verdict == VERDICT_UNBAN)
        return unban(db, action, id, err);
    struct post post = {0};
    bool ok = find_post(db, id, &post)
                  ? judge_post(db, action, &post, version, err)
                  : error_set(err, ERROR_NOT_FOUND, "There is no such demo or comment.");
    post_free(&post);
    return ok;
}

void moderation_remove(struct db *db, struct span id)
{
    moderation_judge(db, &(struct action){.verdict = VERDICT_REMOVE}, id, (struct span){0},
                     &(struct error){0});
}

/* The row has a change's id, made_ban, old_status, old_featured, old_reports and new_state. */
static bool undo_change(struct db *db, sqlite3_stmt *row)
{
    if (sqlite3_column_int(row, 1))
        db_run(db, "DELETE FROM bans WHERE id = ?", SQL_VALUES(sql_text(db_text(row, 0))));
    struct post post = {0};
    struct buffer state = {0};
    if (find_post(db, db_text(row, 0), &post))
        add_state(&state, &post);
    bool still_holds = span_equals(buffer_span(&state), db_text(row, 5));
    if (still_holds) {
        /* Setting a status settles reports, so those that have come in since are put back too. */
        cJSON *newer = reports_to_json(db, target_of(&post), *MEMBER(&post, number), true);
        cJSON *older = json_parse_object(db_text(row, 4), &(struct error){0});
        post.demo.featured = sqlite3_column_int64(row, 3);
        set_status(db, &post, db_text(row, 2).data);
        reports_from_json(db, target_of(&post), *MEMBER(&post, number),
                          cJSON_GetObjectItemCaseSensitive(older, "reports"));
        reports_from_json(db, target_of(&post), *MEMBER(&post, number), newer);
        cJSON_Delete(older);
        cJSON_Delete(newer);
    }
    buffer_free(&state);
    post_free(&post);
    return still_holds;
}

int moderation_undo(struct db *db, int64_t number)
{
    number = db_run(db,
                    "DELETE FROM actions WHERE number = coalesce(nullif(?, 0), "
                    "(SELECT max(number) FROM actions)) RETURNING number",
                    SQL_VALUES(sql_integer(number)));
    if (!number)
        db_refuse(db, ERROR_NOT_FOUND, "There is no such action to undo.");
    int count = 0;
    sqlite3_stmt *rows = db_query(db,
                                  "SELECT id, made_ban, old_status, old_featured, old_reports, "
                                  "new_state FROM changes WHERE action = ?",
                                  SQL_VALUES(sql_integer(number)));
    while (db_next(db, rows))
        count += undo_change(db, rows);
    db_run(db, "DELETE FROM changes WHERE action = ?", SQL_VALUES(sql_integer(number)));
    rows = db_query(db,
                    "INSERT OR IGNORE INTO bans SELECT id, sender, owner, created FROM lifted_bans "
                    "WHERE action = ? RETURNING 1",
                    SQL_VALUES(sql_integer(number)));
    while (db_next(db, rows))
        count++;
    db_run(db, "DELETE FROM lifted_bans WHERE action = ?", SQL_VALUES(sql_integer(number)));
    return count;
}
