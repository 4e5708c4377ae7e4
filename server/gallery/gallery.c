#include "server/gallery/gallery.h"

#include "server/base/faults.h"
#include "server/base/log.h"
#include "server/gallery/files.h"
#include "server/gallery/senders.h"

#include <sys/stat.h>

enum { HOUR_S = 3600 };

static const struct {
    int per_hour;
    const char *what;
} limits[ACTION_COUNT] = {
    [ACTION_POST] = {60, "demos published or changed"},
    [ACTION_LIKE] = {300, "likes"},
    [ACTION_COMMENT] = {120, "comments"},
    [ACTION_CLAIM] = {30, "names claimed or keys replaced"},
    [ACTION_REPORT] = {30, "reports"},
    [ACTION_TOKEN_ATTEMPT] = {30, "wrong tokens"},
};

/* A full disk or a careless copy leaves such a file, and SQLite takes it for a new database. */
static void report_if_empty(const char *folder)
{
    struct stat found;
    if (stat(database_path((char[PATH_MAX]){0}, folder, ""), &found) == 0 && found.st_size == 0)
        fault_report(FAULT_DAMAGED_DATABASE, DIAGNOSIS_NO_GALLERY,
                     "%s/" DATABASE_NAME " is empty (0 bytes), so this is a new gallery. If it had "
                     "demos, stop the server and run `fxytd gallery restore` with a backup.",
                     folder);
}

/* Changes do this too, but a gallery may have none for a long time. */
static void expire_senders(struct db_task *task, struct db *db, const struct error *why_not)
{
    (void)task, (void)why_not;
    if (!db)
        return;
    db_begin_writing(db);
    senders_expire(db);
    db_finish(db, &(struct error){0});
}

bool gallery_open(struct gallery *gallery, const struct settings *settings, struct error *err)
{
    report_if_empty(settings->data_folder);
    gallery->writer = db_worker_new(settings->data_folder, DB_WRITE | DB_CREATE);
    gallery->reader = db_worker_new(settings->data_folder, DB_READ | DB_CREATE);
    bool ok = gallery->writer && gallery->reader;
    if (ok && !db_worker_open(gallery->writer, err)) {
        if (error_is(err, ERROR_NEWER_DATABASE))
            return false;
        log_notice(
            "The gallery takes no changes until that is cured. Pictures are served all the same.");
    } else if (ok) {
        gallery->expiry.run = expire_senders;
        db_worker_submit(gallery->writer, &gallery->expiry);
    }
    /* The limit on wrong tokens guards a secret, not the load, so no setting lifts it. */
    for (int action = 0; ok && action < ACTION_COUNT; action++)
        if (settings->rate_limit_s || action == ACTION_TOKEN_ATTEMPT)
            ok = (gallery->limiters[action] = limiter_new(limits[action].per_hour, HOUR_S));
    return ok || error_out_of_memory(err);
}

void gallery_stop(struct gallery *gallery)
{
    db_worker_stop(gallery->reader);
    db_worker_stop(gallery->writer);
}

void gallery_close(struct gallery *gallery)
{
    db_worker_free(gallery->reader);
    db_worker_free(gallery->writer);
    for (int action = 0; action < ACTION_COUNT; action++)
        limiter_free(gallery->limiters[action]);
}

bool gallery_spend(const struct gallery *gallery, enum gallery_action action, struct address client,
                   struct error *err)
{
    int wait_s = limiter_try_spend(gallery->limiters[action], client, 1);
    if (!wait_s)
        return true;
    error_set(err, ERROR_RATE_LIMITED, "You are at the limit of %d %s an hour.",
              limits[action].per_hour, limits[action].what);
    err->retry_after_s = wait_s;
    return false;
}

void gallery_refund(const struct gallery *gallery, enum gallery_action action,
                    struct address client)
{
    limiter_charge(gallery->limiters[action], client, -1);
}
