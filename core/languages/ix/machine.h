/* The state of a run over one picture. */
#pragma once

#include "core/languages/ix/compile.h"

enum { IX_MAX_STACK = 65536, IX_MEMO_BITS = 12 };

enum ix_state {
    IX_RUNNING,
    IX_PIXEL_DONE, /* By `break`. */
    IX_HALTED,
    IX_FAILED,
};

/* Set the first group of members and zero the rest. */
struct ix_machine {
    const struct ix_code *code;
    int width, height;
    const uint8_t *source; /* RGBA, as is `out`. */
    uint8_t *out;
    double *slots;   /* Memory for the code's slot_count variables, then for the stack. */
    uint64_t random; /* The generator's state. */
    struct render_context *ctx;
    struct error *err;
    bool avoids_rows; /* To check the row machine against. */

    enum ix_state state;
    double length; /* Of `source` and of `out`, in bytes. */
    double *stack;
    int depth;
    int blend;         /* A row of blend.c's table. */
    int64_t work_left; /* Until the next render_checkpoint(). */
    /* A direct-mapped cache that memoises the curves. Sines are slow, and are mostly asked of the
     * same few values in every row. */
    struct curve_memo {
        double (*curve)(double);
        double input, output;
    } memos[1 << IX_MEMO_BITS];
};

/* Fills `out`. Returns false with the machine's `err`. */
bool ix_run(struct ix_machine *m, const int32_t sliders[3]);

/* For rows.c: the two ends of a cycle, for the pixel at a byte index. */
void ix_read_pixel(struct ix_machine *m, double pixel);
void ix_write_pixel(struct ix_machine *m, double pixel);

/* For functions.c and meta.c. The first two are the slow paths of ix_push() and ix_work(). */

void ix_overflow(struct ix_machine *m);
void ix_checkpoint(struct ix_machine *m);

/* The language pops a NaN or a -0 as 0. No program can tell if that is done on the push instead.
 * Adding 0.0 turns -0 into 0. */
static inline double ix_as_popped(double value)
{
    return __builtin_expect(isnan(value), 0) ? 0 : value + 0.0;
}

static inline void ix_push(struct ix_machine *m, double value)
{
    if (m->depth == IX_MAX_STACK)
        ix_overflow(m);
    else
        m->stack[m->depth++] = ix_as_popped(value);
}

static inline double ix_peek(const struct ix_machine *m)
{
    return m->depth ? m->stack[m->depth - 1] : 0;
}

static inline double ix_pop(struct ix_machine *m)
{
    return m->depth ? m->stack[--m->depth] : 0;
}

/* Counts about `amount` instructions' worth of time. Returns whether the program goes on. */
static inline bool ix_work(struct ix_machine *m, int64_t amount)
{
    m->work_left -= amount;
    if (m->work_left < 0)
        ix_checkpoint(m);
    return m->state == IX_RUNNING;
}

static inline bool ix_is_index(const struct ix_machine *m, double index)
{
    return index >= 0 && index < m->length && index == (int32_t)index;
}

static inline double ix_read(const struct ix_machine *m, double index)
{
    return ix_is_index(m, index) ? m->source[(int32_t)index] : NAN;
}

/* Reads r, g and b from the source. */
static inline void ix_sample(struct ix_machine *m, double index)
{
    bool all_inside = ix_is_index(m, index) && index + 2 < m->length;
    for (int i = 0; i < 3; i++)
        m->slots[SLOT_r + i] = all_inside ? m->source[(int32_t)index + i] : ix_read(m, index + i);
}
