/* A request's target, taken apart as RFC 9112 (section 3.2) and RFC 3986 (section 6.2.2) say. */
#pragma once

#include "core/base/buffer.h"

struct target {
    struct span authority; /* Of a whole URL, which then overrules the Host header; else absent. */
    struct span path;  /* With its escapes undone, but for those of `/` and control characters. */
    struct span query; /* As it was sent, since code may stand in it raw. Absent without a `?`. */
};

/* Decodes the path in place. The result borrows from `text`. */
struct target target_parse(struct buffer *text);
