/* A bounded FIFO queue with one consumer, the thread that owns the connection. Tasks run without
 * the queue's lock. */
#include "server/gallery/db_worker.h"

#include <assert.h>
#include <pthread.h>
#include <stdlib.h>

enum { MAX_WAITING = 512 };

struct db_worker {
    struct db db;
    const char *data_folder;
    unsigned use;
    pthread_t thread;
    pthread_mutex_t lock;         /* Guards what follows. */
    pthread_cond_t wakeup;        /* Signalled for a new task, and for stopping. */
    struct db_task *first, **end; /* `end` is the link that the next task goes in. */
    int waiting;                  /* The length of the queue. */
    bool stopping;
};

static struct db_task *await_task(struct db_worker *worker, bool *stopping)
{
    pthread_mutex_lock(&worker->lock);
    while (!worker->first && !worker->stopping)
        pthread_cond_wait(&worker->wakeup, &worker->lock);
    struct db_task *task = worker->first;
    if (task) {
        worker->first = task->next;
        worker->waiting--;
        assert((worker->waiting == 0) == (worker->first == NULL));
        if (!worker->first)
            worker->end = &worker->first;
    }
    *stopping = worker->stopping;
    pthread_mutex_unlock(&worker->lock);
    return task;
}

static void refuse(struct db_task *task)
{
    struct error err;
    error_set(&err, ERROR_OVERLOADED, "The gallery cannot take more just now.");
    err.retry_after_s = 2;
    task->run(task, NULL, &err);
}

bool db_worker_open(struct db_worker *worker, struct error *err)
{
    if (db_open(&worker->db, worker->data_folder, worker->use, err))
        return true;
    diagnosis_report(worker->db.diagnosis, worker->data_folder, err);
    return false;
}

/* After any trouble the database is closed, so that the next task sees whether it was cured. */
static void run_task(struct db_worker *worker, struct db_task *task)
{
    struct db *db = &worker->db;
    struct error err;
    if (db->handle && db_was_replaced(db)) {
        error_set(&err, ERROR_STORAGE, "The file was deleted or replaced while it was open.");
        diagnosis_report(DIAGNOSIS_REPLACED, worker->data_folder, &err);
        db_close(db);
    }
    if (!db->handle && !db_worker_open(worker, &err)) {
        task->run(task, NULL, &err);
        return;
    }
    task->run(task, db, NULL);
    diagnosis_report(db->diagnosis, worker->data_folder, &db->error);
    if (db->diagnosis != DIAGNOSIS_NONE || db->is_read_only)
        db_close(db);
}

static void *run_tasks(void *context)
{
    struct db_worker *worker = context;
    for (;;) {
        bool stopping;
        struct db_task *task = await_task(worker, &stopping);
        if (!task)
            return NULL;
        if (stopping)
            refuse(task);
        else
            run_task(worker, task);
    }
}

struct db_worker *db_worker_new(const char *data_folder, unsigned use)
{
    struct db_worker *worker = malloc(sizeof *worker);
    if (worker)
        *worker = (struct db_worker){.data_folder = data_folder,
                                     .use = use,
                                     .lock = PTHREAD_MUTEX_INITIALIZER,
                                     .wakeup = PTHREAD_COND_INITIALIZER,
                                     .end = &worker->first};
    if (worker && pthread_create(&worker->thread, NULL, run_tasks, worker) == 0)
        return worker;
    free(worker);
    return NULL;
}

void db_worker_submit(struct db_worker *worker, struct db_task *task)
{
    pthread_mutex_lock(&worker->lock);
    bool taken = !worker->stopping && worker->waiting < MAX_WAITING;
    if (taken) {
        task->next = NULL;
        *worker->end = task;
        worker->end = &task->next;
        worker->waiting++;
        pthread_cond_signal(&worker->wakeup);
    }
    pthread_mutex_unlock(&worker->lock);
    if (!taken)
        refuse(task);
}

void db_worker_stop(struct db_worker *worker)
{
    pthread_mutex_lock(&worker->lock);
    bool was_running = !worker->stopping;
    worker->stopping = true;
    pthread_cond_signal(&worker->wakeup);
    pthread_mutex_unlock(&worker->lock);
    if (was_running)
        pthread_join(worker->thread, NULL);
}

void db_worker_free(struct db_worker *worker)
{
    if (!worker)
        return;
    db_worker_stop(worker);
    db_close(&worker->db);
    free(worker);
}
