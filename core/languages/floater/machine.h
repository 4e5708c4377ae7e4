/* Walks the pointer over the picture until it leaves. */
#pragma once

#include "core/languages/floater/console.h"
#include "core/languages/floater/field.h"

enum { FLOATER_MAX_STEPS = 100000000, FLOATER_MAX_STACK = 1 << 22 };

/* Changes `field` and `console` as the program says. Fails only at a limit. */
bool floater_run(struct field *field, struct console *console, int64_t seed,
                 struct render_context *ctx, struct error *err);
