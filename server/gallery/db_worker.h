/* A thread that does database work, so that no HTTP thread waits for a disk. */
#pragma once

#include "server/gallery/db.h"

struct clerk;

/* One errand. `run` gets the open database, or NULL and the reason; it may free the errand. */
struct errand {
    void (*run)(struct errand *errand, struct db *db, const struct error *why_not);
    struct errand *next;
};

/* It opens the database, as db_open() does for `use`, whenever an errand finds it closed, and logs
 * what goes wrong with the storage. NULL if out of memory. */
struct clerk *clerk_new(const char *data_folder, unsigned use);
/* Opens the database now. Call it before sending any errand. */
bool clerk_open(struct clerk *clerk, struct error *err);
/* Runs the errand on the clerk's thread, or at once with a refusal if it is busy or has stopped. */
void clerk_send(struct clerk *clerk, struct errand *errand);
/* Finishes the errand in hand, and refuses the rest. */
void clerk_stop(struct clerk *clerk);
void clerk_free(struct clerk *clerk);
