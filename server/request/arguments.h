/* A request's parameters as text, gathered from a path, a query, a body or the command line. */
#pragma once

#include "core/base/buffer.h"
#include "server/request/guesses.h"

/* Each has a row in param.c. */
enum param_id {
    PARAM_CODE,
    PARAM_LINK,
    PARAM_LANG,
    PARAM_ON_ERROR, /* Before the format, so that a bad one can be answered with a card. */
    PARAM_FORMAT,
    PARAM_T,
    PARAM_FRAMES,
    PARAM_STEP,
    PARAM_SCALE,
    PARAM_SIZE,
    PARAM_INTERVAL,
    PARAM_LOOP,
    PARAM_MAX_BYTES,
    PARAM_FIT,
    PARAM_EFFORT,
    PARAM_SEED,
    PARAM_U,
    PARAM_I,
    PARAM_O,
    PARAM_SOURCE,
    PARAM_SOURCE_SIZE,
    PARAM_BACKGROUND,
    PARAM_INPUT,
    PARAM_X,
    PARAM_Y,
    PARAM_COUNT,
};

/* Start with {0}. */
struct arguments {
    bool takes_cell; /* Whether x and y are parameters. Elsewhere `&x=` is code. */
    /* The code is from a file or JSON, not typed into an address, so it is not taken for FXYT's
     * link spelling, and ix's dashes stay. */
    bool is_verbatim;
    bool is_stored; /* It has been cleaned before, and must mean what it meant then. */
    struct buffer values[PARAM_COUNT];
    bool given[PARAM_COUNT];
    struct span upload;    /* A picture, borrowed; absent for none. */
    struct buffer ignored; /* Names of what was passed over, each followed by a line feed. */
    unsigned guesses;      /* A bit for each. */
};

/* Returns PARAM_COUNT for a name that is no parameter here. */
enum param_id arguments_find(const struct arguments *arguments, struct span name);

/* Returns where the value of a named parameter goes, or NULL if the name is unknown or was given
 * before: then it is noted as ignored. */
struct buffer *arguments_slot(struct arguments *arguments, struct span name);
/* Gives a value unless there is one already. */
void arguments_offer(struct arguments *arguments, enum param_id id, struct span value);
void arguments_drop(struct arguments *arguments, enum param_id id);
void arguments_ignore(struct arguments *arguments, struct span name);

/* Absent if not given. */
struct span arguments_get(const struct arguments *arguments, enum param_id id);
bool arguments_have_program(const struct arguments *arguments);
/* The language named so far, or else the default. */
const struct language *arguments_language(const struct arguments *arguments);

bool arguments_out_of_memory(const struct arguments *arguments);
void arguments_free(struct arguments *arguments);
