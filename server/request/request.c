#include "server/request/request.h"

#include "core/base/text.h"
#include "core/decode/decode.h"
#include "core/languages/card/card.h"
#include "core/languages/languages.h"
#include "server/request/link.h"
#include "server/request/param.h"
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

/* Replaces a whole link, given as `code` or `link`, by what it says. */
static bool unwrap_link(struct arguments *arguments, struct error *err)
{
    enum param_id holder = arguments->given[PARAM_LINK] ? PARAM_LINK : PARAM_CODE;
    struct span text = span_trim(arguments_get(arguments, holder));
    if (!link_is_whole(text))
        return true;
    struct arguments inner = {0};
    bool ok = link_read(text, &inner, err);
    arguments_drop(arguments, holder);
    arguments_drop(arguments, PARAM_LANG);
    arguments->guesses = inner.guesses;
    for (enum param_id id = 0; id < PARAM_COUNT; id++)
        if (inner.given[id] && params[id].role == ROLE_PROGRAM)
            arguments_offer(arguments, id, arguments_get(&inner, id));
    ok = ok && (!arguments_out_of_memory(&inner) || error_out_of_memory(err));
    arguments_free(&inner);
    return ok;
}

static void add_with_plain_dashes(struct request *request, struct span text, struct buffer *out)
{
    static const struct {
        const char *typeset, *typed;
    } dashes[] = {{"\u2013", "-"}, {"\u2212", "-"}, {"\u2014", "--"}};
    for (const char *lead; (lead = span_find(text, "\xe2"));) {
        buffer_add(out, text.data, (size_t)(lead - text.data));
        text = span_after(text, (size_t)(lead - text.data));
        int i = 0;
        while (i < COUNT_OF(dashes) && !span_starts_with(text, dashes[i].typeset))
            i++;
        bool is_dash = i < COUNT_OF(dashes);
        if (is_dash)
            request->guesses |= 1U << GUESS_DASHES;
        buffer_add_string(out, is_dash ? dashes[i].typed : "\xe2");
        text = span_after(text, is_dash ? strlen(dashes[i].typeset) : 1);
    }
    buffer_add_span(out, text);
}

static bool read_text(struct request *request, struct arguments *arguments, struct buffer *text,
                      struct error *err)
{
    const struct language *language = request->program.language;
    struct span code = arguments_get(arguments, PARAM_CODE);
    struct span link = arguments_get(arguments, PARAM_LINK);
    if (code.data && !arguments->is_verbatim && language->looks_like_link &&
        language->looks_like_link(span_trim(code))) {
        request->guesses |= 1U << GUESS_CODE_IS_LINK;
        link = code;
    }
    if (link.data)
        return language->from_link(span_trim(link), text, err);
    if (!code.data) {
        error_bad_parameter(err, "code", "There is no program: give code or link.");
        error_hint(err, "Try /render?code=XY^");
        return false;
    }
    /* A language that drops unknown characters would lose a typeset minus without a word. */
    if (arguments->is_verbatim && !language->commands)
        buffer_add_span(text, code);
    else
        add_with_plain_dashes(request, code, text);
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
        return error_bad_parameter(err, "lang", "%s takes %s.", language->title,
                                   picture_is_png_or_jpeg(upload)
                                       ? "no picture: name a language that does"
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
    return read_param(request, arguments, PARAM_LANG, err) && read_code(request, arguments, err);
}

bool request_read(struct request *request, struct arguments *arguments, struct error *err)
{
    /* First how to answer, since that goes for the errors below as well. */
    if (!read_role(request, arguments, ROLE_REPLY, err))
        return false;
    if (!request_read_code(request, arguments, err) ||
        !read_role(request, arguments, ROLE_PROGRAM, err) ||
        !read_role(request, arguments, ROLE_PICTURE, err) ||
        !read_role(request, arguments, ROLE_FILE, err) ||
        !read_role(request, arguments, ROLE_TIMING, err))
        return false;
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
    static const char *const explanations[GUESS_COUNT] = {
        [GUESS_PLUS_IS_COMMAND] = "A bare + was read as the command; a space is %20.",
        [GUESS_PLUS_IS_SPACE] = "A bare + was read as a space; the command is %2B.",
        [GUESS_AMPERSAND_IS_COMMAND] =
            "A bare & was read as the command (%26); parameters need lower-case names.",
        [GUESS_AMPERSAND_ENDS_CODE] = "A & before name= ended the code; the command is %26.",
        [GUESS_PERCENT_IS_COMMAND] = "A % that escapes no text was read as the command, %25.",
        [GUESS_PERCENT_IS_ESCAPE] =
            "A % and two hex digits were read as an escape; the command is %25.",
        [GUESS_CODE_IS_LINK] = "The mix of cases was read as a link; write code in one case.",
        [GUESS_DASHES] = "Typeset dashes were read as minus signs, -.",
    };
    if (err->parameter || err->retry_after_s || error_is(err, ERROR_HALT) ||
        error_is(err, ERROR_TOO_LARGE) || error_is(err, ERROR_BAD_IMAGE))
        return;
    /* A language without these commands cannot have been misread over them. */
    const char *commands = request->program.language ? request->program.language->commands : "";
    if (commands && !strpbrk(commands, "+&%"))
        return;
    for (int guess = 0; guess < GUESS_COUNT; guess++)
        if (request->guesses >> guess & 1)
            error_hint(err, "%s", explanations[guess]);
}
