#include "server/request/arguments.h"

#include "core/languages/languages.h"
#include "server/request/param.h"

/* The list is a courtesy, and must not grow with a hostile request. */
enum { MAX_IGNORED_BYTES = 1024 };

enum param_id arguments_find(const struct arguments *arguments, struct span name)
{
    enum param_id id = param_find(name);
    return id != PARAM_COUNT && params[id].role == ROLE_CELL && !arguments->takes_cell ? PARAM_COUNT
                                                                                       : id;
}

struct buffer *arguments_slot(struct arguments *arguments, struct span name)
{
    enum param_id id = arguments_find(arguments, name);
    if (id == PARAM_COUNT || arguments->given[id]) {
        arguments_ignore(arguments, name);
        return NULL;
    }
    arguments->given[id] = true;
    return &arguments->values[id];
}

void arguments_offer(struct arguments *arguments, enum param_id id, struct span value)
{
    if (!arguments->given[id])
        buffer_add_span(&arguments->values[id], value);
    arguments->given[id] = true;
}

void arguments_drop(struct arguments *arguments, enum param_id id)
{
    buffer_truncate(&arguments->values[id], 0);
    arguments->given[id] = false;
}

void arguments_ignore(struct arguments *arguments, struct span name)
{
    if (!name.size || arguments->ignored.size + name.size >= MAX_IGNORED_BYTES)
        return;
    buffer_add_span(&arguments->ignored, name);
    buffer_add_byte(&arguments->ignored, '\n');
}

struct span arguments_get(const struct arguments *arguments, enum param_id id)
{
    return arguments->given[id] ? buffer_span(&arguments->values[id]) : (struct span){0};
}

bool arguments_have_program(const struct arguments *arguments)
{
    return arguments->given[PARAM_CODE] || arguments->given[PARAM_LINK];
}

const struct language *arguments_language(const struct arguments *arguments)
{
    const struct language *named = language_find(span_trim(arguments_get(arguments, PARAM_LANG)));
    return named ? named : default_language;
}

bool arguments_out_of_memory(const struct arguments *arguments)
{
    bool failed = false;
    for (int id = 0; id < PARAM_COUNT; id++)
        failed |= arguments->values[id].failed;
    return failed;
}

void arguments_free(struct arguments *arguments)
{
    for (int id = 0; id < PARAM_COUNT; id++)
        buffer_free(&arguments->values[id]);
    buffer_free(&arguments->ignored);
}
