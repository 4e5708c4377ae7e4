/* The OpenAPI document: static/templates/openapi.json, with its lists filled in from the tables of
 * parameters, languages and formats. */
#pragma once

#include "core/base/buffer.h"

void openapi_write(struct buffer *out);
