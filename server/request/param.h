/* The table of parameters. A row serves the URL, the command line, the cache key, the OpenAPI
 * document and the pages. */
#pragma once

#include "server/request/request.h"

enum param_role {
    ROLE_PROGRAM, /* Decides what is drawn, and so travels with a link. */
    ROLE_TIMING,  /* Ignored by a still. */
    ROLE_PICTURE, /* Shapes any picture. */
    ROLE_FILE,    /* Says how the file is made, which is for whoever fetches it to choose. */
    ROLE_CELL,    /* Read by /trace alone. */
    ROLE_REPLY,   /* Says how to answer, and is left out of the URLs that we hand out. */
};

/* The highest x, y or t that can be traced. */
enum { LAST_CELL = 255 };

struct param {
    const char *name;
    const char *placeholder, *help; /* For --help. */
    enum param_role role;
    unsigned input; /* If not 0, only a language with this input reads it. */
    /* NULL for the code and its link, which request.c reads together, and for a cell. */
    bool (*read)(const struct param *param, struct span text, struct request *request,
                 struct error *err);
    /* Adds the value's canonical text. Returns false, adding nothing, if it is the default. */
    bool (*serialize)(const struct param *param, const struct request *request, struct buffer *out);
    size_t offset;       /* In a request, of an integer. */
    int64_t least, most; /* Of an integer; both 0 for text. */

    /* For the OpenAPI document. Each is optional. */
    const char *notes;                /* Sentences to follow `help`. */
    const char *fallback;             /* The default, if it is the same on every route. */
    const char *pattern;              /* A regular expression. */
    const char *(*choice)(int index); /* The values that it takes; NULL past the last. */
};

extern const struct param params[PARAM_COUNT];

const char *param_role_name(enum param_role role);

/* Returns PARAM_COUNT for an unknown name. */
enum param_id param_find(struct span name);
