/* The table of parameters. A row serves the URL, the command line, the cache key and the docs. */
#pragma once

#include "server/request/request.h"

enum param_role {
    ROLE_PROGRAM, /* Decides what is drawn, and so travels with a link. */
    ROLE_TIMING,  /* Ignored by a still. */
    ROLE_PICTURE,
    ROLE_CELL,  /* Read by /trace alone. */
    ROLE_REPLY, /* Says how to answer, and is left out of the URLs that we hand out. */
};

struct param {
    const char *name, *placeholder, *help;
    enum param_role role;
    unsigned input; /* If not 0, only a language with this input reads it. */
    /* NULL for the code and its link, which request.c reads together, and for a cell. */
    bool (*read)(const struct param *param, struct span text, struct request *request,
                 struct error *err);
    /* Adds the value's one spelling. Returns false, adding nothing, if it is the default. */
    bool (*serialize)(const struct param *param, const struct request *request, struct buffer *out);
    size_t offset; /* In a request, of an integer. */
    int64_t least, most;
};

extern const struct param params[PARAM_COUNT];

/* Returns PARAM_COUNT for an unknown name. */
enum param_id param_find(struct span name);
