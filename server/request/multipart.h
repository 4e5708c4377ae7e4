/* Reads multipart/form-data (RFC 7578) in place. libmicrohttpd's reader needs a live connection
 * and would have us copy a 50 MB photo a second time. */
#pragma once

#include "core/base/buffer.h"
#include "core/base/error.h"

struct multipart {
    char delimiter[80]; /* CR LF, two dashes and the boundary. */
    struct span rest;   /* What follows the latest delimiter. */
    int parts;
    bool finished; /* The closing delimiter was seen. */
};

struct form_part {
    struct span name, content;
    bool is_file;
};

bool multipart_open(struct multipart *reader, struct span content_type, struct span body,
                    struct error *err);
/* Returns false at the end, and at anything malformed: `finished` tells which. */
bool multipart_next(struct multipart *reader, struct form_part *part);
