#include "server/request/request.h"

#include "core/base/text.h"
#include "core/decode/decode.h"
#include "core/languages/card/card.h"
#include "core/languages/languages.h"
#include "server/request/link.h"
#include "server/request/param.h"
#include "server/request/paste.h"
#include "server/request/query.h"

#include <stdlib.h>
#include <string.h>

struct request *request_new(void)
{
    struct request *request = malloc(sizeof *request);
    if (request)
        *request = (struct request){.references = 1, .options = RENDER_DEFAULTS};
    return request;
}

struct request *request_retain(struct request *request)
{
    request->references++;
    return request;
}

void request_release(struct request *request)
{
    if (!request || --request->references)
        return;
    upload_free(&request->upload);
    buffer_free(&request->source_code);
    buffer_free(&request->console);
    buffer_free(&request->code);
    buffer_free(&request->dropped_characters);
    buffer_free(&request->ignored);
    memory_close(&request->memory);
    free(request);
}

struct request *request_for_card(const struct request *failed, const struct error *err)
{
    struct request *card = request_new();
    if (!card)
        return NULL;
    struct error explained = *err;
    request_explain_guesses(failed, &explained);
    card_compose(&card->code, &explained, failed->program.code);
    card->program = (struct program){.language = &card_language, .code = buffer_span(&card->code)};
    card->options.format = failed->options.format;
    return card;
}

bool request_charge(struct request *request, struct error *err)
{
    size_t bytes = request->code.capacity + request->source_code.capacity +
                   request->console.capacity + request->dropped_characters.capacity +
                   request->ignored.capacity;
    request->memory.held_elsewhere = request->upload.size;
    return memory_charge(&request->memory, bytes - request->memory.bytes, err);
}

size_t request_memory_bytes(const struct request *request)
{
    return request->memory.bytes + request->upload.size;
}

static enum param_id holder_of_program(const struct arguments *arguments)
{
    return arguments->given[PARAM_LINK] ? PARAM_LINK : PARAM_CODE;
}

struct span request_find_link(const struct arguments *arguments, unsigned *guesses)
{
    struct span text = arguments_get(arguments, holder_of_program(arguments));
    if (arguments->is_stored || !text.data)
        return (struct span){0};
    return paste_find_link(paste_without_fence(text, &(struct span){0}, guesses), guesses);
}

/* Replaces a whole link, given as `code` or `link`, by what it says. */
static bool unwrap_link(struct arguments *arguments, struct error *err)
{
    unsigned guesses = 0;
    if (!arguments->is_stored)
        paste_unescape_link(&arguments->values[holder_of_program(arguments)], &guesses);
    struct span link = request_find_link(arguments, &guesses);
    if (!link.data)
        return true;
    struct arguments inner = {0};
    bool ok = link_read(link, &inner, err);
    arguments_drop(arguments, holder_of_program(arguments));
    if (inner.given[PARAM_LANG])
        arguments_drop(arguments, PARAM_LANG);
    arguments->guesses = inner.guesses | guesses;
    for (enum param_id id = 0; id < PARAM_COUNT; id++)
        if (inner.given[id] && params[id].role == ROLE_PROGRAM)
            arguments_offer(arguments, id, arguments_get(&inner, id));
    ok = ok && (!arguments_out_of_memory(&inner) || error_out_of_memory(err));
    arguments_free(&inner);
    return ok;
}

/* The code without any fence, whose tag names the language if nothing else does. */
static struct span unfenced_code(struct arguments *arguments, unsigned *guesses)
{
    struct span code = arguments_get(arguments, PARAM_CODE), lang = {0};
    if (code.data && !arguments->is_stored)
        code = paste_without_fence(code, &lang, guesses);
    if (lang.data)
        arguments_offer(arguments, PARAM_LANG, lang);
    return code;
}

static bool read_text(struct request *request, struct arguments *arguments, struct buffer *text,
                      struct error *err)
{
    const struct language *language = request->program.language;
    struct span code = unfenced_code(arguments, &request->guesses);
    struct span link = arguments_get(arguments, PARAM_LINK);
    bool may_be_link = code.data && language->looks_like_link &&
                       (!arguments->is_verbatim || language->link_is_never_code);
    if (may_be_link && language->looks_like_link(paste_trim(code))) {
        request->guesses |= GUESS_BIT(GUESS_CODE_IS_LINK);
        link = code;
    }
    if (link.data)
        return language->from_link(paste_trim(link), text, err);
    if (!code.data) {
        error_bad_parameter(err, "code", "There is no program: give code or link.");
        error_hint(err, "Try /render?code=XY^");
        return false;
    }
    if (arguments->is_stored)
        buffer_add_span(text, code);
    else
        paste_add_plain(text, code, language, arguments->is_verbatim, &request->guesses);
    return true;
}

static bool place_upload(struct request *request, struct arguments *arguments, struct error *err)
{
    const struct language *language = request->program.language;
    struct span upload = arguments->upload;
    if (!upload.data)
        return true;
    if (language->inputs & INPUT_SOURCE) {
        request->program.source_file = upload;
        return !arguments->given[PARAM_SOURCE] ||
               error_bad_parameter(err, "source", "Give a source or upload a picture, not both.");
    }
    if (!language->code_is_picture)
        return error_bad_parameter(
            err, "lang", "%s takes %s.", language->title,
            picture_is_recognised(upload)
                ? "no picture: name a language that does, with lang=ix or lang=floater"
                : "its program in the query or in the body, not both");
    if (arguments_have_program(arguments))
        return error_bad_parameter(err, "code", "Give the program as code or upload it, not both.");
    /* One byte past the limit is enough for the language to refuse it. */
    upload.size = MIN(upload.size, language->max_code * 3 / 4 + 1);
    struct buffer *code = arguments_slot(arguments, span_of("code"));
    base64url_encode(code, upload);
    return !code->failed || error_out_of_memory(err);
}

static bool read_code(struct request *request, struct arguments *arguments, struct error *err)
{
    struct buffer text = {0};
    bool ok = place_upload(request, arguments, err) && read_text(request, arguments, &text, err) &&
              request->program.language->clean(buffer_span(&text), &request->code,
                                               &request->dropped_characters, err);
    if (ok && (text.failed || request->code.failed))
        ok = error_out_of_memory(err);
    if (ok)
        request->program.code = buffer_span(&request->code);
    buffer_free(&text);
    return ok;
}

static bool read_param(struct request *request, const struct arguments *arguments, enum param_id id,
                       struct error *err)
{
    return !arguments->given[id] ||
           params[id].read(&params[id], arguments_get(arguments, id), request, err);
}

static bool read_role(struct request *request, struct arguments *arguments, enum param_role role,
                      struct error *err)
{
    for (enum param_id id = 0; id < PARAM_COUNT; id++) {
        if (params[id].role != role || !params[id].read || !arguments->given[id])
            continue;
        const struct language *language = request->program.language;
        if (params[id].input && language && !(params[id].input & language->inputs))
            arguments_ignore(arguments, span_of(params[id].name));
        else if (!read_param(request, arguments, id, err))
            return false;
    }
    return true;
}

/* Whether a timing parameter can make no difference: to a still none can, and to one frame of an
 * animation only those that choose it. */
static bool has_no_effect(const struct request *request, enum param_id id)
{
    int t = request->options.t;
    if (!language_may_move(&request->program))
        return true;
    if (t == UNSET || id == PARAM_T)
        return false;
    bool narrows_poster = t == T_POSTER && (id == PARAM_FRAMES || id == PARAM_STEP);
    return !narrows_poster;
}

/* What cannot affect the result must not split the cache. */
static void drop_needless_timing(struct request *request, struct arguments *arguments)
{
    for (enum param_id id = 0; id < PARAM_COUNT; id++)
        if (params[id].role == ROLE_TIMING && arguments->given[id] && has_no_effect(request, id))
            arguments_ignore(arguments, span_of(params[id].name));
    struct render_options *options = &request->options, defaults = RENDER_DEFAULTS;
    if (has_no_effect(request, PARAM_LOOP)) {
        options->interval_ms = defaults.interval_ms;
        options->plays = defaults.plays;
    }
    if (has_no_effect(request, PARAM_FRAMES)) {
        options->frames = defaults.frames;
        options->step = defaults.step;
    }
    if (has_no_effect(request, PARAM_T))
        options->t = defaults.t;
}

bool request_read_code(struct request *request, struct arguments *arguments, struct error *err)
{
    if (arguments->given[PARAM_CODE] && arguments->given[PARAM_LINK])
        return error_bad_parameter(err, "link", "Give code or link, not both.");
    if (!unwrap_link(arguments, err))
        return false;
    if (arguments_out_of_memory(arguments))
        return error_out_of_memory(err);
    request->guesses = arguments->guesses;
    request->program.language = default_language;
    unfenced_code(arguments, &request->guesses);
    return read_param(request, arguments, PARAM_LANG, err) && read_code(request, arguments, err);
}

/* People add t=1712345678 to an address to get past a cache. No program has such a frame. */
static void drop_timestamp(struct request *request, struct arguments *arguments)
{
    enum { LEAST_DIGITS = 9 };
    struct span t = arguments_get(arguments, PARAM_T);
    bool is_timestamp =
        t.size >= LEAST_DIGITS && t.data[0] != '0' && strspn(t.data, "0123456789.") == t.size;
    if (!t.data || (!is_timestamp && language_may_move(&request->program)))
        return;
    if (is_timestamp)
        request->guesses |= GUESS_BIT(GUESS_TIMESTAMP);
    arguments_drop(arguments, PARAM_T);
    arguments_ignore(arguments, span_of(params[PARAM_T].name));
}

bool request_read(struct request *request, struct arguments *arguments, struct error *err)
{
    /* First how to answer, since that goes for the errors below as well. */
    if (!read_role(request, arguments, ROLE_REPLY, err))
        return false;
    if (!request_read_code(request, arguments, err) ||
        !read_role(request, arguments, ROLE_PROGRAM, err) ||
        !read_role(request, arguments, ROLE_PICTURE, err) ||
        !read_role(request, arguments, ROLE_FILE, err))
        return false;
    drop_timestamp(request, arguments);
    if (!read_role(request, arguments, ROLE_TIMING, err))
        return false;
    request->program.keeps_partial = request->on_error == ON_ERROR_PARTIAL;
    if (arguments->given[PARAM_SIZE] && arguments->given[PARAM_SCALE])
        return error_bad_parameter(err, "size", "Give size or scale, not both.");
    drop_needless_timing(request, arguments);
    request->ignored = arguments->ignored;
    arguments->ignored = (struct buffer){0};
    return true;
}

struct request *request_from(struct arguments *arguments, struct error *err)
{
    struct request *request = request_new();
    bool ok = request ? request_read(request, arguments, err) : error_out_of_memory(err);
    arguments_free(arguments);
    if (ok)
        return request;
    request_release(request);
    return NULL;
}

bool request_may_move(const struct request *request)
{
    return request->options.t == UNSET && language_may_move(&request->program);
}

void request_add_query(const struct request *request, struct buffer *out)
{
    struct buffer value = {0};
    char separator = '?';
    for (const struct param *param = params; param < params + PARAM_COUNT; param++) {
        if (!param->serialize || !param->serialize(param, request, &value))
            continue;
        buffer_printf(out, "%c%s=", separator, param->name);
        url_encode(out, buffer_span(&value));
        buffer_truncate(&value, 0);
        separator = '&';
    }
    out->failed |= value.failed;
    buffer_free(&value);
}

void request_explain_guesses(const struct request *request, struct error *err)
{
    if (err->parameter || err->retry_after_s || error_is(err, ERROR_HALT) ||
        error_is(err, ERROR_TOO_LARGE) || error_is(err, ERROR_BAD_IMAGE))
        return;
    /* A language without these commands cannot have been misread over them. */
    const char *commands = request->program.language ? request->program.language->commands : "";
    bool heeds_queries = !commands || strpbrk(commands, "+&%");
    for (int guess = 0; guess < GUESS_COUNT; guess++)
        if (request->guesses & GUESS_BIT(guess) &&
            (heeds_queries || !guess_texts[guess].is_about_queries))
            error_hint(err, "%s", guess_texts[guess].sentence);
}

void request_add_warnings(struct buffer *out, const struct request *request,
                          const struct rendering *rendering)
{
    enum { MAX_QUOTED_BYTES = 40 };
    for (int guess = 0; guess < GUESS_COUNT; guess++)
        if (request->guesses & GUESS_BIT(guess) && guess_texts[guess].is_warning)
            buffer_printf(out, "%s\n", guess_texts[guess].sentence);
    struct span dropped = buffer_span(&request->dropped_characters),
                quoted = text_head(dropped, MAX_QUOTED_BYTES);
    if (dropped.size) {
        buffer_add_string(out, "These are no commands, and were dropped: ");
        text_add_printable(out, quoted);
        buffer_add_string(out, quoted.size < dropped.size ? "...\n" : "\n");
    }
    buffer_add_string(out, rendering->warnings.text);
}
