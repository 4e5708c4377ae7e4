/* A thread that does database work, so that no HTTP thread waits for a disk. */
#pragma once

#include "server/gallery/db.h"

struct db_worker;

/* One task. `run` gets the open database, or NULL and the reason; it may free the task. */
struct db_task {
    void (*run)(struct db_task *task, struct db *db, const struct error *why_not);
    struct db_task *next;
};

/* It opens the database, as db_open() does for `use`, whenever a task finds it closed, and logs
 * what goes wrong with the storage. NULL if out of memory. */
struct db_worker *db_worker_new(const char *data_folder, unsigned use);
/* Opens the database now. Call it before sending any task. */
bool db_worker_open(struct db_worker *worker, struct error *err);
/* Runs the task on the worker's thread, or at once with a refusal if it is busy or has stopped. */
void db_worker_submit(struct db_worker *worker, struct db_task *task);
/* Finishes the task in hand, and refuses the rest. */
void db_worker_stop(struct db_worker *worker);
void db_worker_free(struct db_worker *worker);
