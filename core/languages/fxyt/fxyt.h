/* FXYT, Susam Pal's per-cell stack language. docs/evaluation.md tells how the files here fit. */
#pragma once

#include "core/frames/language.h"

extern const struct language fxyt_language;
