#include "server/gallery/db_worker.h"

#include <pthread.h>
#include <stdlib.h>

enum { MAX_WAITING = 512 };

struct clerk {
    struct db db;
    const char *data_folder;
    unsigned use;
    pthread_t thread;
    pthread_mutex_t lock; /* Guards what follows. */
    pthread_cond_t called;
    struct errand *first, **end;
    int waiting;
    bool stopping;
};

static struct errand *await_errand(struct clerk *clerk, bool *stopping)
{
    pthread_mutex_lock(&clerk->lock);
    while (!clerk->first && !clerk->stopping)
        pthread_cond_wait(&clerk->called, &clerk->lock);
    struct errand *errand = clerk->first;
    if (errand) {
        clerk->first = errand->next;
        clerk->end = --clerk->waiting ? clerk->end : &clerk->first;
    }
    *stopping = clerk->stopping;
    pthread_mutex_unlock(&clerk->lock);
    return errand;
}

static void refuse(struct errand *errand)
{
    struct error err;
    error_set(&err, ERROR_OVERLOADED, "The gallery cannot take more just now.");
    err.retry_after_s = 2;
    errand->run(errand, NULL, &err);
}

bool clerk_open(struct clerk *clerk, struct error *err)
{
    if (db_open(&clerk->db, clerk->data_folder, clerk->use, err))
        return true;
    diagnosis_report(clerk->db.diagnosis, clerk->data_folder, err);
    return false;
}

/* After any trouble the database is closed, so that the next errand sees whether it was cured. */
static void run_errand(struct clerk *clerk, struct errand *errand)
{
    struct db *db = &clerk->db;
    struct error err;
    if (db->handle && db_was_replaced(db)) {
        error_set(&err, ERROR_STORAGE, "The file was deleted or replaced while it was open.");
        diagnosis_report(DIAGNOSIS_REPLACED, clerk->data_folder, &err);
        db_close(db);
    }
    if (!db->handle && !clerk_open(clerk, &err)) {
        errand->run(errand, NULL, &err);
        return;
    }
    errand->run(errand, db, NULL);
    diagnosis_report(db->diagnosis, clerk->data_folder, &db->error);
    if (db->diagnosis != DIAGNOSIS_NONE || db->is_makeshift)
        db_close(db);
}

static void *serve_errands(void *context)
{
    struct clerk *clerk = context;
    bool stopping;
    for (struct errand *errand; (errand = await_errand(clerk, &stopping));) {
        if (stopping)
            refuse(errand);
        else
            run_errand(clerk, errand);
    }
    return NULL;
}

struct clerk *clerk_new(const char *data_folder, unsigned use)
{
    struct clerk *clerk = malloc(sizeof *clerk);
    if (clerk)
        *clerk = (struct clerk){.data_folder = data_folder,
                                .use = use,
                                .lock = PTHREAD_MUTEX_INITIALIZER,
                                .called = PTHREAD_COND_INITIALIZER,
                                .end = &clerk->first};
    if (clerk && pthread_create(&clerk->thread, NULL, serve_errands, clerk) == 0)
        return clerk;
    free(clerk);
    return NULL;
}

void clerk_send(struct clerk *clerk, struct errand *errand)
{
    pthread_mutex_lock(&clerk->lock);
    bool taken = !clerk->stopping && clerk->waiting < MAX_WAITING;
    if (taken) {
        errand->next = NULL;
        *clerk->end = errand;
        clerk->end = &errand->next;
        clerk->waiting++;
        pthread_cond_signal(&clerk->called);
    }
    pthread_mutex_unlock(&clerk->lock);
    if (!taken)
        refuse(errand);
}

void clerk_stop(struct clerk *clerk)
{
    pthread_mutex_lock(&clerk->lock);
    bool was_running = !clerk->stopping;
    clerk->stopping = true;
    pthread_cond_signal(&clerk->called);
    pthread_mutex_unlock(&clerk->lock);
    if (was_running)
        pthread_join(clerk->thread, NULL);
}

void clerk_free(struct clerk *clerk)
{
    if (!clerk)
        return;
    clerk_stop(clerk);
    db_close(&clerk->db);
    free(clerk);
}
