/* A program as three expressions, by symbolic execution. Unlike the optimiser's graph they keep the
 * operations that were written, since they are for a person to read. */
#pragma once

#include "core/languages/fxyt/code.h"
#include "core/languages/fxyt/graph.h"

/* Nobody would read more. */
enum { EXPRESSIONS_MAX = 320 };

/* A term's kind is the command that makes it, or else one of these. */
enum { TERM_NUMBER = 'N', TERM_CHOICE = '?' /* inputs[0] ? inputs[1] : inputs[2] */ };

struct term {
    char kind;
    int input_count, inputs[3]; /* Always earlier terms. */
    struct range range;         /* A number's value is either end. */
};

/* Equal terms are one. */
struct expressions {
    int count;
    struct term terms[EXPRESSIONS_MAX];
    int channels[3];
};

/* Returns false for a program that is too long, or that has a loop which may run several times and
 * whose count varies. The expressions hold in every cell that does not fail. */
bool expressions_build(struct expressions *out, const struct fxyt_code *code);
