/* CFRS[]'s link spelling: B and E for the brackets, and a length after each run. */
#pragma once

#include "core/languages/cfrs/cfrs.h"

void cfrs_to_link(struct span code, struct buffer *link);
bool cfrs_from_link(struct span link, struct buffer *text, struct error *err);
