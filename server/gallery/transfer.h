/* Demos as lines of text: import, export, and the examples that a new gallery starts with. */
#pragma once

#include "server/gallery/store.h"

#include <stdio.h>

enum import_outcome { IMPORT_ADDED, IMPORT_KNOWN, IMPORT_BAD };

/* Reads a line of our export, a JSON object with a title and a program, or a link. It must be
 * called in a writing transaction, and it may finish that and begin another, since all but exported
 * demos are drawn first. IMPORT_BAD comes with `err`. */
enum import_outcome transfer_import(struct db *db, struct span line, int threads,
                                    struct error *err);

/* Writes every demo, whatever its status, with all that is known of it. */
void transfer_export(struct db *db, FILE *out);

void transfer_add_examples(struct db *db);
