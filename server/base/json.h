/* cJSON, with its sharp edges covered. As in cJSON, adding to a NULL object does nothing. */
#pragma once

#include "core/base/buffer.h"
#include "core/base/error.h"

#include <cJSON.h>

/* Parses text that must be exactly one object, in valid UTF-8 and without NULs, escaped or not.
 * Returns NULL with a `bad_parameter` error. Release with cJSON_Delete(). Any thread may call it.
 */
cJSON *json_parse_object(struct span text, struct error *err);

/* The most memory that parsing `text` takes. */
size_t json_tree_bytes(struct span text);

/* A string member, or an absent span if there is none. */
struct span json_get_text(const cJSON *object, const char *name);

/* Makes a string of any bytes: those that are not text become U+FFFD. */
cJSON *json_text(struct span text);
/* Makes a string that loses no byte: of UTF-8 if they are that, or else with a character for each.
 */
cJSON *json_bytes(struct span bytes, bool *is_latin1);
void json_add_text(cJSON *object, const char *name, struct span text);
/* Takes `item`, and frees it if it cannot be added. A NULL `name` appends to an array. */
void json_add(cJSON *parent, const char *name, cJSON *item);

/* The `error` member of every error reply. */
cJSON *json_of_error(const struct error *err);
/* As [red, green, blue]. */
cJSON *json_of_colour(uint32_t colour);
cJSON *json_of_stack(const int32_t *stack, int depth);

/* Adds the compact text and a line feed, and deletes `json`. */
void json_print(struct buffer *out, cJSON *json);
