/* Claimed names. Each call belongs in a transaction, and db_finish() says if it worked. */
#pragma once

#include "server/gallery/db.h"

/* Start with {0}. */
struct author {
    struct buffer id; /* Empty stands for no author. */
    struct buffer name, key_hash;
    int64_t created;
};

void author_free(struct author *author);
/* Sets its name from what somebody typed. */
bool author_read_name(struct author *author, struct span text, struct error *err);

/* Whether a bearer's token has the form of a key, and not of an edit token. */
bool is_author_key(struct span token);

/* Each fills `out`, or empties it and returns false. */
bool authors_find(struct db *db, struct span id, struct author *out);
bool authors_find_by_key(struct db *db, struct span key, struct author *out);

/* Makes a new author of one that has only a name, and adds its key to `key`. It refuses a name that
 * is taken, or that is an imported demo's credit unless `may_take_credit`. */
void authors_claim(struct db *db, struct author *author, bool may_take_credit, struct buffer *key);
/* Stores one that is whole. Returns false if its id, name or key is taken. */
bool authors_insert(struct db *db, const struct author *author);
/* The old key stops working. */
void authors_replace_key(struct db *db, struct author *author, struct buffer *key);

#define AUTHOR_COLUMNS "id, name, key_hash, created"
void author_read_row(struct db *db, sqlite3_stmt *row, struct author *out);
