/* One entry of the gallery. */
#pragma once

#include "server/request/request.h"

#include <cJSON.h>

#define STATUS_PUBLIC "public"
#define STATUS_PENDING "pending"
#define STATUS_REMOVED \
    "removed" /* By a moderator. It is kept, so that it cannot be posted again. */
#define STATUS_DELETED "deleted" /* By its author. Only the id is left. */

enum {
    DEMO_MAX_TITLE = 100,
    DEMO_MAX_AUTHOR = 60,
    DEMO_MAX_REASON = 500,
    DEMO_MAX_PATH_BYTES = 30000
};

/* The members that are stored and exported, under these names. */
#define DEMO_TEXTS(TEXT) \
    TEXT(id)             \
    TEXT(status)         \
    TEXT(title)          \
    TEXT(author) TEXT(lang) TEXT(code) TEXT(params) TEXT(parent) TEXT(token_hash) TEXT(salt)
#define DEMO_NUMBERS(NUMBER) NUMBER(created) NUMBER(updated)

/* Start with {0}. */
struct demo {
    struct buffer id, status, title, author, lang, code;
    struct buffer params;     /* As a query, without the `?`. */
    struct buffer parent;     /* The id of the demo that it remixes. */
    struct buffer token_hash; /* Empty for one that nobody may edit. */
    struct buffer salt;       /* Hides who liked it. */
    int64_t created, updated; /* Unix time. `updated` is 0 for an example that is as it came. */
    int64_t number, likes, reports, size;
    int64_t rank; /* Its place in the list that it came from. */
};

/* Start with {0}. */
struct demos {
    int count;
    struct demo *at;
    bool has_more;
};

void demo_free(struct demo *demo);
void demos_free(struct demos *demos);
bool demo_is(const struct demo *demo, const char *status);
bool demo_out_of_memory(const struct demo *demo);

/* Checks a one-line text of at most `most` characters, and sets `out` to it, trimmed. */
bool demo_read_text(struct buffer *out, const char *name, struct span text, int most,
                    struct error *err);
/* The same for a new text that others will see. One that has only invisible characters is refused,
 * and bidirectional controls are dropped. Texts that are stored already may have either. */
bool demo_read_shown_text(struct buffer *out, const char *name, struct span text, int most,
                          struct error *err);
/* Reads whichever of title and author a JSON object has. There must be a title afterwards. */
bool demo_read_labels(struct demo *demo, const cJSON *object, struct error *err);
/* Adds an object's program and parameters, whether beside its labels or under "params". */
bool demo_read_arguments(struct arguments *arguments, const cJSON *object, struct error *err);

bool demo_set_program(struct demo *demo, const struct request *request, struct error *err);
/* Offers the demo's program and parameters, where `arguments` has none yet. */
void demo_offer_program(const struct demo *demo, struct arguments *arguments);
/* Whether two demos have the same code and inputs, however each is timed or scaled. */
bool demo_has_same_program(const struct demo *a, const struct demo *b);
/* Returns NULL with `err`. */
struct request *demo_request(const struct demo *demo, struct error *err);

/* Gives a new demo an id, a salt, a status and the present time. */
void demo_start(struct demo *demo, const char *status);
/* When it was published or last edited. */
int64_t demo_edited_at(const struct demo *demo);
/* Notes an edit, which gives the demo a new version. */
void demo_mark_edited(struct demo *demo);
/* Makes an edit token, of which the demo keeps only a hash. */
void demo_issue_token(struct demo *demo, struct buffer *token);
bool demo_accepts_token(const struct demo *demo, struct span token);

enum { HASH_TEXT_SIZE = 33 };
/* A text that changes with each edit, and with nothing else. */
const char *demo_version(char version[HASH_TEXT_SIZE], const struct demo *demo);
/* 128 bits of BLAKE2b over three texts, in hexadecimal. Stored values depend on this. */
const char *demo_hash(char hash[HASH_TEXT_SIZE], struct span first, struct span second,
                      struct span third);
