/* Fills the templates of static/templates/.
 *
 *     {{name}}               the field, escaped for HTML and XML alike
 *     {{&name}}              the field as it is: only for markup that the server made
 *     {{?name}} … {{/name}}  kept if the field is not empty; {{^name}} keeps it if it is */
#pragma once

#include "core/base/buffer.h"

enum { MAX_FIELDS = 96 };

/* Start with {0}. A field that was never set is empty. */
struct fields {
    int count;
    const char *names[MAX_FIELDS];
    struct buffer values[MAX_FIELDS];
};

/* The field's text, to add to. `name` must outlive the fields. */
struct buffer *field(struct fields *fields, const char *name);
void fields_free(struct fields *fields);

void template_fill(struct buffer *out, const char *name, const struct fields *fields);
