/* FXYT's text: its commands, its limits and its link spelling. */
#pragma once

#include "core/frames/language.h"

#define FXYT_COMMANDS "XYTN0123456789+-*/%=<>!^&|CDPSR[]FMW"

enum {
    FXYT_SIDE = 256, /* Cells along x and y, and frames along t. */
    FXYT_MAX_COMMANDS = 1024,
    FXYT_MAX_STACK = 8,
    FXYT_MAX_LOOPS = 8,
    FXYT_MAX_STEPS = 1000,
    FXYT_MODE_BLACK = 1, /* What a division by zero paints. In mode 0 it is an error. */
    FXYT_MODE_RED = 2,
    FXYT_DEFAULT_INTERVAL_MS = 100,
};

/* Clean code, ready to run. Plain data. */
struct fxyt_code {
    int length;
    bool moves; /* It has a T. */
    char commands[FXYT_MAX_COMMANDS];
    /* For each bracket, the index of the one that matches it, or `length` if none does. */
    uint16_t partner[FXYT_MAX_COMMANDS];
};

struct stack_effect {
    int pops, pushes;
};

/* `clean` must come from fxyt_clean(). */
void fxyt_code_load(struct fxyt_code *code, struct span clean);

extern const struct stack_effect fxyt_stack_effects[128];

/* Inline, since the interpreter asks at every step. */
static inline struct stack_effect fxyt_stack_effect(char command)
{
    return fxyt_stack_effects[(unsigned char)command];
}

/* These are members of fxyt_language, and described in language.h. */
bool fxyt_clean(struct span text, struct buffer *code, struct buffer *dropped, struct error *err);
void fxyt_to_link(struct span code, struct buffer *link);
bool fxyt_from_link(struct span link, struct buffer *text, struct error *err);
bool fxyt_looks_like_link(struct span text);
