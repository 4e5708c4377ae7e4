/* One entry of the gallery. */
#pragma once

#include "server/gallery/labels.h"
#include "server/gallery/tokens.h"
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
    DEMO_MAX_DESCRIPTION = 4000,
    DEMO_MAX_LAYOUT = 16384,
    DEMO_MAX_PATH_BYTES = 30000
};

/* The members that are stored and exported, under these names, by the version that brought them. */
/* clang-format off */
#define DEMO_TEXTS_1(TEXT) TEXT(id) TEXT(status) TEXT(title) TEXT(author) TEXT(lang) TEXT(code) \
    TEXT(params) TEXT(parent) TEXT(token_hash) TEXT(salt)
#define DEMO_TEXTS_2(TEXT) TEXT(description) TEXT(tags) TEXT(layout) TEXT(owner) TEXT(sender)
#define DEMO_NUMBERS_1(NUMBER) NUMBER(created) NUMBER(updated)
#define DEMO_NUMBERS_2(NUMBER) NUMBER(featured) NUMBER(crowded)
/* clang-format on */
#define DEMO_TEXTS(TEXT) DEMO_TEXTS_1(TEXT) DEMO_TEXTS_2(TEXT)
#define DEMO_NUMBERS(NUMBER) DEMO_NUMBERS_1(NUMBER) DEMO_NUMBERS_2(NUMBER)

/* Start with {0}. */
struct demo {
    struct buffer id, status, title, author, lang, code;
    struct buffer params;     /* As a query, without the `?`. */
    struct buffer parent;     /* The id of the demo that it remixes. */
    struct buffer token_hash; /* Empty for one that nobody may edit. */
    struct buffer salt;       /* Hides who liked it. */
    struct buffer description;
    struct buffer tags;   /* With a space between. */
    struct buffer layout; /* The code as it was typed, if that differs. */
    struct buffer owner;  /* The id of the author whose name `author` is; empty if unclaimed. */
    struct buffer sender; /* See senders.h. */
    int64_t featured;     /* 0, or its turn on the front shelf: the highest comes first. */
    int64_t crowded;      /* 1 once its sender's later demos have taken its place on the front. */
    int64_t created, updated; /* Unix time. `updated` is 0 for an example that is as it came. */
    int64_t number, likes, reports, size, comments;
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

/* Reads whichever of description and tags a JSON object has. */
bool demo_read_notes(struct demo *demo, const cJSON *object, struct error *err);
/* The same with the title, and the author unless it has an owner. There must then be a title. */
bool demo_read_labels(struct demo *demo, const cJSON *object, struct error *err);
/* Adds an object's program and parameters, whether beside its labels or under "params". */
bool demo_read_arguments(struct arguments *arguments, const cJSON *object, struct error *err);

bool demo_set_program(struct demo *demo, const struct request *request, struct error *err);
/* Keeps `text` if it is the demo's code with more around it, and within the limit. */
void demo_set_layout(struct demo *demo, struct span text);
/* The code as it was laid out. */
struct span demo_layout(const struct demo *demo);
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

/* A hash of its language, code and parameters. */
const char *demo_hash_program(char hash[HASH_TEXT_SIZE], const struct demo *demo);
/* A text that changes with each edit, and with nothing else. */
const char *demo_version(char version[HASH_TEXT_SIZE], const struct demo *demo);
