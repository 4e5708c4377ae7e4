#include "server/routes/chat/command.h"

#include "core/base/excerpt.h"
#include "core/base/text.h"
#include "core/languages/languages.h"
#include "server/http/reply.h"
#include "server/request/link.h"
#include "server/routes/common/call.h"
#include "server/routes/common/page.h"

#include <ctype.h>
#include <time.h>

enum { CHECK_WITHIN_MS = 1800, FRESH_S = 5 * 60, MAX_ECHO_BYTES = 400, EXCERPT_WIDTH = 48 };

bool chat_is_fresh(struct span timestamp)
{
    int64_t now = time(NULL);
    return text_to_integer(timestamp, now - FRESH_S, now + FRESH_S, &(int64_t){0});
}

void chat_refuse(struct exchange *exchange)
{
    struct error err;
    error_set(&err, ERROR_UNAUTHORIZED,
              "The signature is missing or wrong, or more than five minutes from now.");
    reply_error(exchange, &err);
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

/* Both platforms may wrap a link as <url> or <url|label>. */
static struct span without_link_marks(struct span text)
{
    if (text.size < 2 || text.data[0] != '<' || text.data[text.size - 1] != '>')
        return text;
    struct span inside = {text.data + 1, text.size - 2};
    return link_is_whole(inside) ? span_cut(&inside, '|') : text;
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

static void send_answer(struct exchange *exchange, struct chat_answer *answer)
{
    ((const struct chat_platform *)exchange->state)->reply(exchange, answer);
    buffer_free(&answer->text);
    buffer_free(&answer->picture_url);
    buffer_free(&answer->page_url);
}

static void answer_privately(struct exchange *exchange, const struct error *err)
{
    const struct request *request = exchange->request;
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
    send_answer(exchange, &answer);
}

static void answer_with_picture(struct exchange *exchange, struct picture_facts facts,
                                struct span output)
{
    const struct request *request = exchange->request;
    size_t max_url_bytes = ((const struct chat_platform *)exchange->state)->max_url_bytes;
    struct chat_answer answer = {0};
    page_add_chat_url(&answer.picture_url, exchange, facts);
    if (answer.picture_url.size > max_url_bytes) {
        struct error err;
        error_set(&err, ERROR_TOO_LONG,
                  "The picture's URL would be %zu characters; this chat takes %zu.",
                  answer.picture_url.size, max_url_bytes);
        buffer_free(&answer.picture_url);
        answer_privately(exchange, &err);
        return;
    }
    exchange_add_origin(exchange, &answer.page_url);
    add_program_path(&answer.page_url, request, "s", NULL);
    if (!request->program.language->code_is_picture)
        add_fenced(&answer.text, request->program.code, MAX_ECHO_BYTES);
    add_fenced(&answer.text, output, MAX_ECHO_BYTES);
    send_answer(exchange, &answer);
}

static void on_checked(struct exchange *exchange)
{
    const struct result *result = exchange->result;
    if (result->error)
        answer_privately(exchange, result->error);
    else
        answer_with_picture(exchange, facts_of_result(exchange),
                            buffer_span(&result->rendering.output));
}

/* A program that is merely slow gets the benefit of the doubt: its URL shows a card if it fails. */
static void on_unchecked(struct exchange *exchange, const struct error *err)
{
    bool moves = language_may_move(&exchange->request->program);
    if (exchange_is_overdue(exchange))
        answer_with_picture(exchange, (struct picture_facts){INT16_MAX, INT16_MAX, 1 + moves},
                            span_of(""));
    else
        answer_privately(exchange, err);
}

void chat_run(struct exchange *exchange, const struct chat_platform *platform, struct span lang,
              struct span text)
{
    exchange->state = (void *)platform;
    /* Twice, for a name before a fence that has a tag. */
    text = without_link_marks(without_label(without_label(without_backticks(text), &lang), &lang));
    if (!text.size || span_is_caseless(text, "help")) {
        struct chat_answer answer = {0};
        buffer_add_string(
            &answer.text,
            "Give me a program or a link, such as `XY^`. It may start with its language:");
        for (const struct language *const *language = languages; *language; language++)
            buffer_printf(&answer.text, " `%s`", (*language)->name);
        send_answer(exchange, &answer);
        return;
    }
    struct arguments arguments = {0};
    struct error err;
    arguments_offer(&arguments, PARAM_CODE, text);
    if (lang.size)
        arguments_offer(&arguments, PARAM_LANG, lang);
    if (!step_take_request(exchange, &arguments, &err)) {
        answer_privately(exchange, &err);
        return;
    }
    exchange->with_fault = on_unchecked;
    exchange_set_deadline(exchange, CHECK_WITHIN_MS);
    step_get_description(exchange, on_checked);
}
