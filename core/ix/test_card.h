/* The picture that ix filters when it is given none. URLs depend on its exact pixels. */
#pragma once

#include "core/image/decode.h"

bool test_card_draw(struct picture *out, struct pace *pace, struct error *err);
