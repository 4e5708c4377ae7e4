#include "server/gallery/demo.h"

#include "core/base/text.h"
#include "core/languages/languages.h"
#include "server/base/json.h"
#include "server/request/body.h"
#include "server/request/param.h"
#include "server/request/query.h"

#include <inttypes.h>
#include <sodium.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { ID_LENGTH = 9, VERSION_LENGTH = 16 };

void demo_free(struct demo *demo)
{
#define FREE(name) buffer_free(&demo->name);
    DEMO_TEXTS(FREE)
    *demo = (struct demo){0};
}

void demos_free(struct demos *demos)
{
    for (int i = 0; i < demos->count; i++)
        demo_free(&demos->at[i]);
    free(demos->at);
    *demos = (struct demos){0};
}

bool demo_is(const struct demo *demo, const char *status)
{
    return span_is(buffer_span(&demo->status), status);
}

bool demo_out_of_memory(const struct demo *demo)
{
#define FAILED(name) demo->name.failed ||
    return DEMO_TEXTS(FAILED) false;
}

/* NULL if it is missing or null. */
static const cJSON *given(const cJSON *object, const char *name)
{
    const cJSON *member = cJSON_GetObjectItemCaseSensitive(object, name);
    return cJSON_IsNull(member) ? NULL : member;
}

static bool read_label(struct buffer *out, const cJSON *object, const char *name, int most,
                       struct error *err)
{
    return !given(object, name) ||
           label_read_shown_line(out, name, json_get_text(object, name), most, err);
}

bool demo_read_notes(struct demo *demo, const cJSON *object, struct error *err)
{
    return (!given(object, "description") ||
            label_read_paragraphs(&demo->description, "description",
                                  json_get_text(object, "description"), DEMO_MAX_DESCRIPTION,
                                  err)) &&
           (!given(object, "tags") || label_read_tags(&demo->tags, given(object, "tags"), err));
}

bool demo_read_labels(struct demo *demo, const cJSON *object, struct error *err)
{
    return read_label(&demo->title, object, "title", DEMO_MAX_TITLE, err) &&
           (demo->owner.size ||
            read_label(&demo->author, object, "author", DEMO_MAX_AUTHOR, err)) &&
           (demo->title.size || error_bad_parameter(err, "title", "Give the demo a title.")) &&
           demo_read_notes(demo, object, err);
}

void demo_set_layout(struct demo *demo, struct span text)
{
    const struct language *language = language_find(buffer_span(&demo->lang));
    struct buffer *layout = &demo->layout, code = {0}, dropped = {0};
    struct error err;
    bool keeps = language && !language->code_is_picture && text.data && text_is_valid(text);
    /* Unlike other text it is not trimmed, which would shift the first line of an indented one. */
    buffer_truncate(layout, 0);
    if (keeps)
        text_add_without_bidi_controls(layout, text);
    keeps = keeps && utf8_count(buffer_span(layout)) <= DEMO_MAX_LAYOUT &&
            language->clean(buffer_span(layout), &code, &dropped, &err) &&
            span_equals(buffer_span(&code), buffer_span(&demo->code));
    if (!keeps || span_equals(buffer_span(layout), buffer_span(&demo->code)))
        buffer_truncate(layout, 0);
    buffer_free(&code);
    buffer_free(&dropped);
}

struct span demo_layout(const struct demo *demo)
{
    return buffer_span(demo->layout.size ? &demo->layout : &demo->code);
}

bool demo_read_arguments(struct arguments *arguments, const cJSON *object, struct error *err)
{
    const cJSON *inner = cJSON_GetObjectItemCaseSensitive(object, "params");
    /* A line of a case file has both `code` and `link`; `code` wins. */
    const char *const skipped[] = {json_get_text(object, "code").data ? "link" : NULL, NULL};
    if (inner && !cJSON_IsObject(inner) && !cJSON_IsNull(inner))
        return error_bad_parameter(err, "params", "params must be an object.");
    bool ok = body_read_object(arguments, object, skipped, err) &&
              body_read_object(arguments, inner, skipped, err);
    /* These are the viewer's to choose. A budget could also hide a frame that fails. */
    arguments_drop(arguments, PARAM_FORMAT);
    arguments_drop(arguments, PARAM_ON_ERROR);
    arguments_drop(arguments, PARAM_MAX_BYTES);
    arguments_drop(arguments, PARAM_FIT);
    arguments_drop(arguments, PARAM_EFFORT);
    return ok;
}

bool demo_set_program(struct demo *demo, const struct request *request, struct error *err)
{
    struct buffer path = {0};
    request_add_query(request, &path);
    buffer_set(&demo->params, span_after(buffer_span(&path), MIN(path.size, strlen("?"))));
    buffer_set(&demo->lang, span_of(request->program.language->name));
    buffer_set(&demo->code, request->program.code);
    /* The link joins the query only so that the two can be measured. */
    request->program.language->to_link(request->program.code, &path);
    size_t size = path.size;
    demo->params.failed |= path.failed;
    buffer_free(&path);
    return size <= DEMO_MAX_PATH_BYTES ||
           error_set(err, ERROR_TOO_LARGE,
                     "The demo's link is %zu bytes; to fit in a URL the limit is %d.", size,
                     DEMO_MAX_PATH_BYTES);
}

void demo_offer_program(const struct demo *demo, struct arguments *arguments)
{
    arguments_offer(arguments, PARAM_LANG, buffer_span(&demo->lang));
    if (!arguments_have_program(arguments)) {
        arguments_offer(arguments, PARAM_CODE, buffer_span(&demo->code));
        arguments->is_verbatim = arguments->is_stored = true;
    }
    bool has_size = arguments->given[PARAM_SIZE], has_scale = arguments->given[PARAM_SCALE];
    query_read(arguments, buffer_span(&demo->params));
    if (has_size != has_scale) /* Either takes the place of the demo's own. */
        arguments_drop(arguments, has_size ? PARAM_SCALE : PARAM_SIZE);
}

/* Takes pairs from a query up to one that decides what is drawn. Absent if there is none. */
static struct span take_input(struct span *query)
{
    while (query->size) {
        struct span pair = span_cut(query, '&'), value = pair;
        enum param_id id = param_find(span_cut(&value, '='));
        if (id < PARAM_COUNT && params[id].role == ROLE_PROGRAM)
            return pair;
    }
    return (struct span){0};
}

bool demo_has_same_program(const struct demo *a, const struct demo *b)
{
    /* Stored parameters have one order and one spelling. */
    struct span a_params = buffer_span(&a->params), b_params = buffer_span(&b->params);
    while (a_params.size || b_params.size)
        if (!span_equals(take_input(&a_params), take_input(&b_params)))
            return false;
    return span_equals(buffer_span(&a->lang), buffer_span(&b->lang)) &&
           span_equals(buffer_span(&a->code), buffer_span(&b->code));
}

struct request *demo_request(const struct demo *demo, struct error *err)
{
    struct arguments arguments = {0};
    demo_offer_program(demo, &arguments);
    return request_from(&arguments, err);
}

void demo_start(struct demo *demo, const char *status)
{
    add_random_id(&demo->id, ID_LENGTH);
    add_random_token(&demo->salt);
    buffer_set(&demo->status, span_of(status));
    demo->created = demo->updated = time(NULL);
}

int64_t demo_edited_at(const struct demo *demo)
{
    return MAX(demo->created, demo->updated);
}

void demo_mark_edited(struct demo *demo)
{
    /* Always later than the last edit, even within one second or after the clock was set back. */
    int64_t now = time(NULL);
    demo->updated = MAX(now, demo_edited_at(demo) + 1);
}

const char *demo_hash_program(char hash[HASH_TEXT_SIZE], const struct demo *demo)
{
    return hash_of_texts(hash, buffer_span(&demo->lang), buffer_span(&demo->code),
                         buffer_span(&demo->params));
}

const char *demo_version(char version[HASH_TEXT_SIZE], const struct demo *demo)
{
    char when[24], labels[HASH_TEXT_SIZE], program[HASH_TEXT_SIZE];
    snprintf(when, sizeof when, "%" PRId64, demo_edited_at(demo));
    hash_of_texts(labels, buffer_span(&demo->id), buffer_span(&demo->title),
                  buffer_span(&demo->author));
    demo_hash_program(program, demo);
    hash_of_texts(version, span_of(when), span_of(labels), span_of(program));
    version[VERSION_LENGTH] = '\0';
    return version;
}

void demo_issue_token(struct demo *demo, struct buffer *token)
{
    add_random_token(token);
    buffer_set(&demo->token_hash,
               span_of(hash_of_token((char[HASH_TEXT_SIZE]){0}, buffer_span(token))));
    demo->token_hash.failed |= token->failed;
}

bool demo_accepts_token(const struct demo *demo, struct span token)
{
    char hash[HASH_TEXT_SIZE];
    return demo->token_hash.size == HASH_TEXT_SIZE - 1 &&
           sodium_memcmp(hash_of_token(hash, token), demo->token_hash.data, HASH_TEXT_SIZE) == 0;
}
