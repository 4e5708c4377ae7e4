#include "server/routes/chat/command.h"

#include "core/base/excerpt.h"
#include "core/base/text.h"
#include "core/languages/languages.h"
#include "server/base/error_kinds.h"
#include "server/request/link.h"
#include "server/request/urls.h"

#include <ctype.h>
#include <time.h>

enum { CHECK_WITHIN_MS = 1800, FRESH_S = 5 * 60, MAX_ECHO_BYTES = 400, EXCERPT_WIDTH = 48 };

bool chat_is_fresh(struct span timestamp)
{
    int64_t now = time(NULL);
    return text_to_integer(timestamp, now - FRESH_S, now + FRESH_S, &(int64_t){0});
}

bool chat_bad_signature(struct error *err)
{
    return error_set(err, ERROR_UNAUTHORIZED,
                     "The signature is missing or wrong, or more than five minutes from now.");
}

struct span chat_language_of_command(struct span command)
{
    struct span name = span_starts_with(command, "/") ? span_after(command, 1) : command;
    return language_find(name) ? name : span_of("");
}

static struct span without_backticks(struct span text)
{
    text = span_trim(text);
    while (span_starts_with(text, "`"))
        text = span_after(text, 1);
    while (text.size && text.data[text.size - 1] == '`')
        text.size--;
    return span_trim(text);
}

/* A first word that names a language, or tags a code fence, is no part of the program. */
static struct span without_label(struct span text, struct span *lang)
{
    struct span word = {text.data, 0};
    while (word.size < text.size && !isspace((unsigned char)text.data[word.size]) &&
           text.data[word.size] != '`')
        word.size++;
    struct span rest = span_after(text, word.size);
    const struct language *const *named = languages;
    while (*named && !span_is_caseless(word, (*named)->name) &&
           !span_is_caseless(word, (*named)->title))
        named++;
    if (!rest.size || (!*named && !span_is(word, "text") && !span_is(word, "txt")))
        return text;
    *lang = *named ? span_of((*named)->name) : *lang;
    return without_backticks(rest);
}

/* Slack writes a link as <url|label>, and escapes any | in the url. */
static struct span without_link_label(struct span text)
{
    struct span inside = span_starts_with(text, "<") ? span_after(text, 1) : (struct span){0};
    return inside.size && link_is_whole(inside) && span_find(inside, "|") ? span_cut(&inside, '|')
                                                                          : text;
}

/* A backtick would end the fence, and let the rest be read as markup. */
static void add_fenced(struct buffer *out, struct span text, size_t max_bytes)
{
    struct span head = text_head(text, max_bytes);
    if (!span_trim(head).size)
        return;
    buffer_add_string(out, "```\n");
    for (size_t i = 0; i < head.size; i++)
        buffer_add_byte(out, head.data[i] == '`' ? '\'' : head.data[i]);
    buffer_add_string(out, head.size < text.size ? "…\n```\n" : "\n```\n");
}

static void send_answer(struct call *call, struct chat_answer *answer)
{
    call->chat->reply(call->exchange, answer);
    buffer_free(&answer->text);
    buffer_free(&answer->picture_url);
    buffer_free(&answer->page_url);
}

static void answer_privately(struct call *call, const struct error *err)
{
    const struct request *request = call->request;
    struct chat_answer answer = {0};
    struct buffer details = {0};
    buffer_add_string(&details, err->message);
    if (request && request->program.code.data && err->position) {
        struct excerpt excerpt =
            excerpt_around(request->program.code, err->position, EXCERPT_WIDTH);
        buffer_printf(&details, "\n\n%s\n%*s", excerpt.text, excerpt.mark + 1, "^");
    }
    if (*err->hint)
        buffer_printf(&details, "\n\n%s", err->hint);
    buffer_add_string(&answer.text,
                      error_is(err, ERROR_HALT) ? "W output:\n" : "That drew no picture:\n");
    add_fenced(&answer.text, buffer_span(&details), details.size);
    buffer_free(&details);
    send_answer(call, &answer);
}

static void answer_with_picture(struct call *call, const struct rendering *rendering)
{
    const struct request *request = call->request;
    size_t max_url_bytes = call->chat->max_url_bytes;
    struct chat_answer answer = {0};
    exchange_add_origin(call->exchange, &answer.picture_url);
    url_add_chat_path(&answer.picture_url, request, rendering->drawn);
    if (answer.picture_url.size > max_url_bytes) {
        struct error err;
        error_set(&err, ERROR_TOO_LONG,
                  "The picture's URL would be %zu characters; this chat takes %zu.",
                  answer.picture_url.size, max_url_bytes);
        buffer_free(&answer.picture_url);
        answer_privately(call, &err);
        return;
    }
    exchange_add_origin(call->exchange, &answer.page_url);
    url_add_share_path(&answer.page_url, request);
    if (!request->program.language->code_is_picture)
        add_fenced(&answer.text, request->program.code, MAX_ECHO_BYTES);
    add_fenced(&answer.text, buffer_span(&rendering->output), MAX_ECHO_BYTES);
    /* A command has one reply, so this cannot go to the sender alone. It may quote the sender. */
    struct buffer warnings = {0};
    request_add_warnings(&warnings, request, rendering);
    if (warnings.size)
        buffer_add_string(&answer.text, "Note:\n");
    add_fenced(&answer.text, span_trim(buffer_span(&warnings)), MAX_ECHO_BYTES);
    buffer_free(&warnings);
    send_answer(call, &answer);
}

static bool reply_checked(struct call *call, struct error *err)
{
    (void)err;
    answer_with_picture(call, &call->result->rendering);
    return true;
}

/* A program that is merely too slow to check is assumed to work, since its URL shows a card if it
 * fails. */
static void reply_error(struct call *call, const struct error *err)
{
    if (!err->retry_after_s || !call->request || !call->request->program.code.data ||
        !exchange_is_overdue(call->exchange)) {
        answer_privately(call, err);
        return;
    }
    answer_with_picture(call, &(struct rendering){0});
}

static void answer_with_help(struct call *call)
{
    struct chat_answer answer = {0};
    buffer_add_string(
        &answer.text,
        "Give me a program or a link, such as `XY^`. It may start with its language:");
    for (const struct language *const *language = languages; *language; language++)
        buffer_printf(&answer.text, " `%s`", (*language)->name);
    send_answer(call, &answer);
}

bool chat_begin_command(struct call *call, const struct chat_platform *platform, struct span lang,
                        struct span text, struct error *err)
{
    static const struct handler handler = {
        .render = RENDER_DESCRIPTION,
        .reply = reply_checked,
        .reply_error = reply_error,
    };
    call->handler = &handler;
    call->chat = platform;
    text = without_label(without_backticks(text), &lang);
    text = without_label(text, &lang); /* A name may stand before a fence that has a tag. */
    text = without_link_label(text);
    if (!text.size || span_is_caseless(text, "help")) {
        answer_with_help(call);
        return true;
    }
    struct arguments arguments = {0};
    arguments_offer(&arguments, PARAM_CODE, text);
    if (lang.size)
        arguments_offer(&arguments, PARAM_LANG, lang);
    exchange_set_deadline(call->exchange, CHECK_WITHIN_MS);
    return call_take_request(call, &arguments, err);
}
