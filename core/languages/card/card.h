/* An error as a picture, for places that can show nothing else.
 *
 * A card is a program in a private language whose code is its lines of text, so that it is
 * scheduled, encoded and cached like any other. */
#pragma once

#include "core/frames/language.h"

extern const struct language card_language;

/* Adds the card's code. `code` is the failing program's, and may be absent. */
void card_compose(struct buffer *card, const struct error *err, struct span code);
