/* Forms as bytecode for a stack machine, with each variable in a numbered slot. */
#pragma once

#include "core/languages/ix/forms.h"

/* The meta-variables, then the variables that the pixel cycle uses. A program's own follow. */
/* clang-format off */
#define IX_SLOTS(SLOT) \
    SLOT(num) SLOT(top) SLOT(val) SLOT(light) SLOT(hue) SLOT(sat) SLOT(luma) SLOT(dst) SLOT(ang) \
    SLOT(x) SLOT(y) SLOT(w) SLOT(h) SLOT(r) SLOT(g) SLOT(b) SLOT(dx) SLOT(dy) SLOT(xd) SLOT(yd) \
    SLOT(u) SLOT(i) SLOT(o) SLOT(roff) SLOT(woff) SLOT(rwrap) SLOT(wwrap) SLOT(xwrap) SLOT(ywrap) \
    SLOT(halt) SLOT(step)
/* clang-format on */

#define AS_ENUM(name) SLOT_##name,
enum slot { IX_SLOTS(AS_ENUM) FIRST_OWN_SLOT, LAST_META_SLOT = SLOT_ang };
#undef AS_ENUM

/* A set of the first 64 slots. */
typedef uint64_t slot_set;
#define SLOT_BIT(slot) ((slot_set)1 << (slot))
#define COLOUR_SLOTS (SLOT_BIT(SLOT_r) | SLOT_BIT(SLOT_g) | SLOT_BIT(SLOT_b))

/* One register, `held`, carries an operand from one instruction to the next. */
enum ix_opcode {
    DO_PUSH_NUMBER,
    DO_PUSH_SLOT,
    DO_HOLD_POP,
    DO_HOLD_NUMBER,
    DO_HOLD_SLOT,
    DO_OPERATE,        /* top = top op held */
    DO_OPERATE_NUMBER, /* top = top op number */
    DO_OPERATE_SLOT,   /* Pushes held op slot. */
    DO_UPDATE,         /* slot = slot op held */
    DO_STORE,          /* slot = held */
    DO_TEST, /* Jumps unless `held op right` is set; the right side is a slot or a number. */
    DO_JUMP,
    DO_CALL,
    DO_REPEAT, /* Sets the count of rounds, or jumps if it is 0. Repeats never nest. */
    DO_AGAIN,  /* Jumps while rounds are left. */
    DO_END,
};

struct ix_instruction {
    uint8_t opcode;    /* An enum ix_opcode. */
    uint8_t operation; /* An enum operation. */
    bool swapped;      /* The operands change places. */
    bool cut;          /* The result is truncated to a 32-bit integer. */
    bool has_number;
    int slot; /* A variable; in a call of `blend`, the mode. */
    int jump; /* The index of an instruction. */
    double number;
    const struct function *function; /* For DO_CALL, as is the next. */
    struct span argument;
};

/* Runs DO_REPEAT or DO_AGAIN. Any other instruction gives false. */
static inline bool ix_repeat_jumps(const struct ix_instruction *in, double *rounds_left)
{
    if (in->opcode != DO_REPEAT)
        return in->opcode == DO_AGAIN && --*rounds_left > 0;
    *rounds_left = in->number;
    return *rounds_left < 1;
}

struct ix_code {
    unsigned flags; /* Of enum ix_flag. */
    /* It may store to what decides the next pixel: x, y, w, h, xd, yd or halt. */
    bool changes_scan;
    int slot_count;
    int slots_by_letter[128]; /* For pack and unpack, whose arguments name variables. */
    struct ix_instruction instructions[];
};

/* The result points into `text`, which must end in a NUL. Release it with render_free(). */
struct ix_code *ix_compile(struct span text, struct render_context *ctx, struct error *err);
