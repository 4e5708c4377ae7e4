/* A thread that does database work, so that no HTTP thread waits for a disk. */
#pragma once

#include "server/gallery/db.h"

struct db_worker;

/* One errand. `run` gets the open database, or NULL and the reason; it may free the errand. */
struct db_task {
    void (*run)(struct db_task *task, struct db *db, const struct error *why_not);
    struct db_task *next;
};

/* It opens the database, as db_open() does for `use`, whenever an errand finds it closed, and logs
 * what goes wrong with the storage. NULL if out of memory. */
struct db_worker *db_worker_new(const char *data_folder, unsigned use);
/* Opens the database now. Call it before sending any errand. */
bool db_worker_open(struct db_worker *worker, struct error *err);
/* Runs the errand on the clerk's thread, or at once with a refusal if it is busy or has stopped. */
void db_worker_submit(struct db_worker *worker, struct db_task *task);
/* Finishes the errand in hand, and refuses the rest. */
void db_worker_stop(struct db_worker *worker);
void db_worker_free(struct db_worker *worker);
