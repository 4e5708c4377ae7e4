#include "server/request/body.h"

#include "core/base/text.h"
#include "core/decode/decode.h"
#include "server/base/json.h"
#include "server/request/multipart.h"
#include "server/request/param.h"
#include "server/request/query.h"

#include <string.h>

static size_t text_bytes_of(struct span content)
{
    return picture_is_recognised(content) ? 0 : MIN(content.size, BODY_MAX_TEXT_BYTES);
}

/* A picture is read where it lies. Text is copied as it is parsed, decoded and cleaned, and each
 * copy grows in steps that leave smaller ones behind. */
size_t body_working_bytes(struct span content_type, struct span body)
{
    enum { COPIES_OF_TEXT = 6 };
    struct multipart reader;
    struct span options = content_type;
    if (!span_is_caseless(span_trim(span_cut(&options, ';')), "multipart/form-data") ||
        !multipart_open(&reader, content_type, body, &(struct error){0}))
        return COPIES_OF_TEXT * text_bytes_of(body);
    size_t bytes = 0;
    for (struct form_part part; multipart_next(&reader, &part);)
        bytes += text_bytes_of(part.content);
    return COPIES_OF_TEXT * MIN(bytes, BODY_MAX_TEXT_BYTES);
}

static bool check_text_size(struct span text, struct error *err)
{
    return text.size <= BODY_MAX_TEXT_BYTES ||
           error_set(err, ERROR_TOO_LARGE, "The text is %zu bytes; the limit is %d.", text.size,
                     BODY_MAX_TEXT_BYTES);
}

bool body_read_object(struct arguments *arguments, const cJSON *object, const char *const *skip,
                      struct error *err)
{
    const cJSON *member;
    cJSON_ArrayForEach (member, object) {
        const char *const *skipped = skip;
        while (*skipped && strcmp(*skipped, member->string) != 0)
            skipped++;
        if (*skipped || cJSON_IsNull(member))
            continue;
        struct buffer *slot = arguments_slot(arguments, span_of(member->string));
        if (!slot)
            continue;
        const char *name = params[param_find(span_of(member->string))].name;
        arguments->is_verbatim |= slot == &arguments->values[PARAM_CODE];
        if (cJSON_IsString(member))
            buffer_add_string(slot, member->valuestring);
        else if (cJSON_IsNumber(member))
            buffer_printf(slot, "%.16g", member->valuedouble);
        else
            return error_bad_parameter(err, name, "%s must be a string or a number.", name);
    }
    return true;
}

static bool read_json(struct arguments *arguments, struct span body, struct error *err)
{
    cJSON *object = json_parse_object(body, err);
    bool ok = object && body_read_object(arguments, object, (const char *const[]){NULL}, err);
    cJSON_Delete(object);
    return ok;
}

static bool read_multipart(struct arguments *arguments, struct span content_type, struct span body,
                           struct error *err)
{
    struct multipart reader;
    struct form_part part;
    if (!multipart_open(&reader, content_type, body, err))
        return false;
    while (multipart_next(&reader, &part)) {
        bool is_code = span_is(part.name, params[PARAM_CODE].name);
        if (part.is_file && !part.content.size && !is_code)
            continue; /* A file input left empty. */
        if (picture_is_recognised(part.content) || (part.is_file && !is_code)) {
            if (arguments->upload.data)
                return error_bad_parameter(err, "body", "The form holds two pictures; send one.");
            arguments->upload = part.content;
            continue;
        }
        if (!check_text_size(part.content, err))
            return false;
        struct buffer *slot = arguments_slot(arguments, part.name);
        arguments->is_verbatim |= slot && is_code;
        if (slot)
            (is_code ? text_add_file : buffer_add_span)(slot, part.content);
    }
    return reader.finished ||
           error_bad_parameter(err, "body", "The multipart form is cut short or malformed.");
}

/* curl labels everything a form unless told otherwise, so the label alone does not settle it. */
static bool is_really_a_form(const struct arguments *arguments, struct span body)
{
    if (body.size > BODY_MAX_TEXT_BYTES || memchr(body.data, '\0', body.size))
        return false;
    while (body.size) {
        struct span value = span_cut(&body, '&');
        enum param_id id = arguments_find(arguments, span_cut(&value, '='));
        if (value.data && id != PARAM_COUNT &&
            (id == PARAM_CODE || id == PARAM_LINK || arguments_have_program(arguments)))
            return true;
    }
    return false;
}

/* Clients label bodies carelessly, so the content has a say too. In order: no body, a multipart
 * form, JSON, a real form, a picture, unlabelled JSON, and otherwise the program's text. */
bool body_read(struct arguments *arguments, struct span content_type, struct span body,
               struct error *err)
{
    struct span options = content_type, type = span_trim(span_cut(&options, ';'));
    bool labelled_picture = span_starts_with(type, "image/");
    if (!body.size && !labelled_picture) {
        if (span_is_caseless(type, "text/plain") && !arguments_have_program(arguments))
            arguments_offer(arguments, PARAM_CODE, body);
        return true;
    }
    if (span_is_caseless(type, "multipart/form-data"))
        return read_multipart(arguments, content_type, body, err);
    if (span_is_caseless(type, "application/json") && !picture_is_recognised(body))
        return check_text_size(body, err) && read_json(arguments, body, err);
    if (span_is_caseless(type, "application/x-www-form-urlencoded") &&
        is_really_a_form(arguments, body)) {
        query_read(arguments, body);
        return true;
    }
    if (labelled_picture || picture_is_recognised(body) || arguments_have_program(arguments) ||
        (arguments_language(arguments)->code_is_picture && !text_is_valid(body))) {
        arguments->upload = body;
        return true;
    }
    if (!check_text_size(body, err))
        return false;
    /* An unlabelled JSON object of parameters would otherwise be run as a program. */
    if (span_starts_with(span_trim(body), "{\""))
        return read_json(arguments, body, err);
    arguments->is_verbatim = true;
    text_add_file(arguments_slot(arguments, span_of(params[PARAM_CODE].name)), body);
    return true;
}
