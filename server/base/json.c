#include "server/base/json.h"

#include "core/base/text.h"
#include "core/frames/frame.h"

#include <stdlib.h>
#include <string.h>

cJSON *json_text(struct span text)
{
    struct buffer repaired = {0};
    text_add_repaired(&repaired, text);
    cJSON *json = repaired.failed ? NULL : cJSON_CreateString(buffer_span(&repaired).data);
    buffer_free(&repaired);
    return json;
}

/* Escaped here, because a cJSON string cannot hold a NUL. */
cJSON *json_bytes(struct span bytes, bool *is_latin1)
{
    static const char digits[] = "0123456789abcdef";
    *is_latin1 = false;
    for (struct span rest = bytes; rest.size;)
        *is_latin1 |= !text_is_valid(span_cut(&rest, '\0'));
    struct buffer text = {0};
    buffer_add_byte(&text, '"');
    for (size_t i = 0; i < bytes.size; i++) {
        int byte = (unsigned char)bytes.data[i];
        if (byte == '\n')
            buffer_add_string(&text, "\\n");
        else if (byte < ' ' || byte == '"' || byte == '\\' || (byte > '~' && *is_latin1))
            buffer_add(&text, (char[]){'\\', 'u', '0', '0', digits[byte / 16], digits[byte % 16]},
                       6);
        else
            buffer_add_byte(&text, byte);
    }
    buffer_add_byte(&text, '"');
    cJSON *json = text.failed ? NULL : cJSON_CreateRaw(text.data);
    buffer_free(&text);
    return json;
}

void json_add(cJSON *parent, const char *name, cJSON *item)
{
    if (!(name ? cJSON_AddItemToObject(parent, name, item) : cJSON_AddItemToArray(parent, item)))
        cJSON_Delete(item);
}

void json_add_text(cJSON *object, const char *name, struct span text)
{
    json_add(object, name, json_text(text));
}

cJSON *json_of_colour(uint32_t colour)
{
    return cJSON_CreateIntArray((int[]){RED_OF(colour), GREEN_OF(colour), BLUE_OF(colour)}, 3);
}

cJSON *json_of_stack(const int32_t *stack, int depth)
{
    return cJSON_CreateIntArray(stack, depth);
}

cJSON *json_of_error(const struct error *err)
{
    cJSON *json = cJSON_CreateObject();
    cJSON_AddStringToObject(json, "kind", err->kind);
    json_add_text(json, "message", span_of(err->message));
    if (err->parameter)
        cJSON_AddStringToObject(json, "parameter", err->parameter);
    if (err->has_cell) {
        cJSON_AddNumberToObject(json, "x", err->x);
        cJSON_AddNumberToObject(json, "y", err->y);
        cJSON_AddNumberToObject(json, "t", err->t);
    }
    if (err->position)
        cJSON_AddNumberToObject(json, "position", err->position);
    if (err->line) {
        cJSON_AddNumberToObject(json, "line", err->line);
        cJSON_AddNumberToObject(json, "column", err->column);
    }
    if (err->command)
        json_add_text(json, "command", (struct span){&err->command, 1});
    if (err->has_stack)
        json_add(json, "stack", json_of_stack(err->stack, err->depth));
    if (*err->hint)
        json_add_text(json, "hint", span_of(err->hint));
    return json;
}

void json_print(struct buffer *out, cJSON *json)
{
    char *text = cJSON_PrintUnformatted(json);
    out->failed |= !text;
    cJSON_Delete(json);
    size_t size = text ? strlen(text) : 0;
    char *added = buffer_extend(out, size + 1); /* At once, or the buffer would grow by half. */
    if (text && added)
        *(char *)mempcpy(added, text, size) = '\n';
    free(text);
}
