/* Adding demos from lines of text, and the examples that a new gallery starts with. */
#pragma once

#include "server/gallery/store.h"

enum import_outcome { IMPORT_ADDED, IMPORT_KNOWN, IMPORT_BAD };

/* Reads a line of our export, a JSON object with a title and a program, or a link. It must be
 * called in a writing transaction, and it may finish that and begin another, since all but exported
 * demos are drawn first. IMPORT_BAD comes with `err`. */
enum import_outcome import_line(struct db *db, struct span line, int threads, struct error *err);

void import_examples(struct db *db);
