/* A CFRS[] program as nested blocks, each with the net effect of one pass through it. */
#pragma once

#include "core/languages/cfrs/cfrs.h"

enum { HEADINGS = 8, CFRS_COLOURS = 8 };

/* 127 nested blocks may sleep 2^128 times, which is counted as a few less. */
typedef unsigned __int128 sleep_count;

/* A byte wraps just as the canvas does. */
struct turtle {
    uint8_t x, y;
    uint8_t heading; /* Eighths of a turn, clockwise from up. */
    uint8_t colour;
};

struct block {
    int first, end;     /* Its commands, without the brackets. */
    bool paints;        /* It has an F, perhaps in an inner block. */
    sleep_count sleeps; /* In one pass. */
    uint32_t cost;      /* Steps to walk one pass, counted up to a billion. */
    /* Where a pass leaves a turtle that starts at (0, 0) with colour 0, for each heading. */
    struct turtle effects[HEADINGS];
};

/* Plain data. */
struct blocks {
    char commands[CFRS_MAX_COMMANDS];   /* A `[` that is never closed has become a space. */
    struct block at[CFRS_MAX_COMMANDS]; /* By the index of the `[`. */
    struct block whole;
};

/* Fails with `unmatched_bracket`. */
bool blocks_parse(struct blocks *blocks, struct span code, struct error *err);

/* Carries out C, F or R, without painting. */
void turtle_obey(struct turtle *turtle, char command);
/* Moves the turtle to the end of one pass, without painting. */
void turtle_skip(struct turtle *turtle, const struct block *block);
