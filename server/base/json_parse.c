#include "core/base/text.h"
#include "server/base/json.h"

#include <ctype.h>
#include <pthread.h>

/* A document of tiny values takes forty times its size as a tree. */
enum { MAX_VALUES = 10000 };

/* Every parse writes to one global of cJSON's. */
static pthread_mutex_t parse_lock = PTHREAD_MUTEX_INITIALIZER;

/* cJSON cuts a string short, silently, at \u0000 and at a malformed \u. */
static bool is_harmful_escape(struct span escape)
{
    if (!span_starts_with(escape, "\\u"))
        return false;
    for (size_t i = 2; i < 6; i++)
        if (i >= escape.size || !isxdigit((unsigned char)escape.data[i]))
            return true;
    return span_starts_with(escape, "\\u0000");
}

static const char *find_flaw(struct span text)
{
    if (!text_is_valid(text))
        return "holds a NUL or is not valid UTF-8";
    bool in_string = false;
    size_t values = 0;
    for (size_t i = 0; i < text.size; i++) {
        char byte = text.data[i];
        if (byte == '\\' && is_harmful_escape(span_after(text, i)))
            return "holds \\u0000 or a malformed \\u escape";
        i += byte == '\\';
        in_string ^= byte == '"';
        values += !in_string && (byte == ',' || byte == '[' || byte == '{');
    }
    return values > MAX_VALUES ? "holds more than the limit of 10000 values" : NULL;
}

cJSON *json_parse_object(struct span text, struct error *err)
{
    const char *flaw = find_flaw(text), *end = text.data;
    if (flaw) {
        error_bad_parameter(err, "body", "The JSON %s.", flaw);
        return NULL;
    }
    pthread_mutex_lock(&parse_lock);
    cJSON *json = cJSON_ParseWithLengthOpts(text.data, text.size, &end, false);
    pthread_mutex_unlock(&parse_lock);
    size_t used = text.size ? (size_t)(end - text.data) : 0;
    if (!json || span_trim(span_after(text, used)).size)
        error_bad_parameter(err, "body", "The JSON is malformed near byte %zu.", used + 1);
    else if (!cJSON_IsObject(json))
        error_bad_parameter(err, "body", "The JSON must be an object.");
    else
        return json;
    cJSON_Delete(json);
    return NULL;
}

size_t json_tree_bytes(struct span text)
{
    size_t values = MIN(text.size / 2, MAX_VALUES); /* Each takes a digit and a comma at least. */
    return text.size + values * 2 * sizeof(cJSON);
}

struct span json_get_text(const cJSON *object, const char *name)
{
    return span_of(cJSON_GetStringValue(cJSON_GetObjectItemCaseSensitive(object, name)));
}
