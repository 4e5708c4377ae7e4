/* CFRS[]'s link spelling, a run-length encoding with B and E for the brackets: B3F2E3 is
 * `[[[FF]]]`. These are members of cfrs_language, and described in language.h. */
#pragma once

#include "core/languages/cfrs/cfrs.h"

void cfrs_to_link(struct span code, struct buffer *link);
bool cfrs_from_link(struct span link, struct buffer *text, struct error *err);
bool cfrs_looks_like_link(struct span text);
