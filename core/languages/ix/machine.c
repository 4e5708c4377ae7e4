/* ix's bytecode interpreter, and the cycle that runs it for each pixel: read the source's colour
 * into r, g and b, run the program, and write r, g and b to the output at (dx, dy).
 *
 * As in JavaScript, every value is a double. That includes the byte indices into the pictures,
 * which a program can make fractional, negative or NaN, so each access is checked. */
#include "core/languages/ix/machine.h"

#include "core/languages/ix/blend.h"
#include "core/languages/ix/functions.h"
#include "core/languages/ix/meta.h"
#include "core/languages/ix/rows.h"

#include <inttypes.h>
#include <string.h>

enum {
    /* Work is a rough count of instructions. It spaces the calls of render_checkpoint(). */
    WORK_BETWEEN_CHECKS = 50000,
    CALL_WORK = 8,  /* A function call, apart from reading its argument. */
    PIXEL_WORK = 8, /* Reading and writing a pixel. */
    /* A program that rewrites x or y may go over the picture again, but not for ever. */
    MAX_VISITS_PER_PIXEL = 16,
    MIN_CYCLE_LIMIT = 50000000,
};

void ix_overflow(struct ix_machine *m)
{
    if (m->state != IX_FAILED)
        error_set(m->err, "stack_overflow", "The stack grew past its limit of %d values.",
                  IX_MAX_STACK);
    m->state = IX_FAILED;
}

void ix_checkpoint(struct ix_machine *m)
{
    m->work_left = WORK_BETWEEN_CHECKS;
    if (m->state != IX_FAILED && !render_checkpoint(m->ctx, m->err))
        m->state = IX_FAILED;
}

static inline double load(const struct ix_machine *m, int slot)
{
    return slot <= LAST_META_SLOT ? meta_value(m, slot) : to_int(m->slots[slot]);
}

__attribute__((always_inline)) static inline double result_of(const struct ix_instruction *in,
                                                              double a, double b)
{
    if (__builtin_expect(in->swapped, 0)) {
        double first = a;
        a = b;
        b = first;
    }
    double result = operate(in->operation, a, b);
    return __builtin_expect(in->cut, 0) ? to_int(result) : result;
}

/* A pop and a push, without moving the stack's depth to and fro. */
__attribute__((always_inline)) static inline void
operate_on_top(struct ix_machine *m, const struct ix_instruction *in, double b)
{
    if (!m->depth)
        ix_push(m, 0);
    double *top = &m->stack[m->depth - 1];
    *top = ix_as_popped(result_of(in, *top, b));
}

/* Runs the program once. A store to a meta-variable's slot is harmless, as nothing reads it. */
static inline void run_program(struct ix_machine *m)
{
    const struct ix_instruction *const first = m->code->instructions;
    double held = 0, rounds_left = 0;
    for (const struct ix_instruction *next = first;;) {
        const struct ix_instruction *in = next++;
        switch (in->opcode) {
        case DO_PUSH_NUMBER:
            ix_push(m, in->number);
            break;
        case DO_PUSH_SLOT:
            ix_push(m, load(m, in->slot));
            break;
        case DO_HOLD_POP:
            held = ix_pop(m);
            break;
        case DO_HOLD_NUMBER:
            held = in->number;
            break;
        case DO_HOLD_SLOT:
            held = load(m, in->slot);
            break;
        case DO_OPERATE:
            operate_on_top(m, in, held);
            break;
        case DO_OPERATE_NUMBER:
            operate_on_top(m, in, in->number);
            break;
        case DO_OPERATE_SLOT:
            ix_push(m, result_of(in, held, load(m, in->slot)));
            break;
        case DO_UPDATE:
            m->slots[in->slot] = result_of(in, load(m, in->slot), held);
            break;
        case DO_STORE:
            m->slots[in->slot] = held;
            break;
        case DO_TEST:
            if (!is_set(
                    operate(in->operation, held, in->has_number ? in->number : load(m, in->slot))))
                next = first + in->jump;
            break;
        case DO_JUMP:
            next = first + in->jump;
            break;
        case DO_CALL:
            in->function->run(m, in);
            if (!ix_work(m, CALL_WORK + (int64_t)in->argument.size))
                return;
            break;
        case DO_REPEAT:
        case DO_AGAIN:
            if (in->opcode == DO_AGAIN && !ix_work(m, next - (first + in->jump)))
                return;
            if (ix_repeat_jumps(in, &rounds_left))
                next = first + in->jump;
            break;
        default:
            return;
        }
    }
}

/* Most programs leave the offsets alone, and the check for that is cheaper than the sums. */
static inline double offset_by(const struct ix_machine *m, double index, enum slot offset,
                               enum slot wraps)
{
    if (m->slots[offset] != 0)
        index += to_int(m->slots[offset]);
    return is_set(m->slots[wraps]) ? wrap(index, m->length) : index;
}

static inline void store(struct ix_machine *m, double pixel)
{
    double index = offset_by(m, pixel, SLOT_woff, SLOT_wwrap);
    if (!ix_is_index(m, index) || index >= m->length - 3)
        return;
    uint8_t *out = m->out + (int32_t)index;
    double r = m->slots[SLOT_r], g = m->slots[SLOT_g], b = m->slots[SLOT_b];
    if (m->blend != BLEND_NORMAL) {
        r = blend(m->blend, out[0], r);
        g = blend(m->blend, out[1], g);
        b = blend(m->blend, out[2], b);
    }
    out[0] = to_byte(r);
    out[1] = to_byte(g);
    out[2] = to_byte(b);
}

void ix_read_pixel(struct ix_machine *m, double pixel)
{
    ix_sample(m, offset_by(m, pixel, SLOT_roff, SLOT_rwrap));
}

__attribute__((always_inline)) static inline void write_pixel(struct ix_machine *m, double stride,
                                                              double pixel)
{
    double *slots = m->slots;
    if (is_set(slots[SLOT_xwrap]))
        slots[SLOT_dx] = wrap(slots[SLOT_dx], slots[SLOT_w]);
    if (is_set(slots[SLOT_ywrap]))
        slots[SLOT_dy] = wrap(slots[SLOT_dy], slots[SLOT_h]);
    double displaced = stride * to_int(slots[SLOT_dy]) + 4.0 * to_int(slots[SLOT_dx]);
    if (m->code->flags & FLAG_SOURCEMAP)
        ix_read_pixel(m, displaced);
    store(m, m->code->flags & FLAG_SOURCEMAP ? pixel : displaced);
}

void ix_write_pixel(struct ix_machine *m, double pixel)
{
    write_pixel(m, 4.0 * m->width, pixel);
}

/* One cycle, apart from the step to the next pixel. `pixel` is the byte index of (x, y). */
__attribute__((always_inline)) static inline void run_pixel(struct ix_machine *m, double stride,
                                                            double pixel)
{
    double *slots = m->slots;
    ix_read_pixel(m, pixel);
    slots[SLOT_dx] = slots[SLOT_x];
    slots[SLOT_dy] = slots[SLOT_y];
    m->depth = 0;
    run_program(m);
    if (m->state > IX_PIXEL_DONE)
        return;
    m->state = IX_RUNNING;
    write_pixel(m, stride, pixel);
    slots[SLOT_step]++;
}

/* Hands the rows from `y` on to the row machine, if it can take them. */
static bool run_rest_as_rows(struct ix_machine *m, int y)
{
    enum { LEAST_WIDTH = 16 }; /* A narrower picture would leave most lanes idle. */
    struct independence proof;
    if (m->avoids_rows || m->width < LEAST_WIDTH || m->state != IX_RUNNING ||
        !independence_prove(m, &proof))
        return false;
    rows_run(m, &proof, y);
    return true;
}

/* For a program that cannot change the order of the scan. With integer counters, the CPU can start
 * on a pixel before the one before it has finished. */
static void run_fixed_scan(struct ix_machine *m, int64_t work_per_pixel)
{
    double stride = 4.0 * m->width;
    for (int y = 0, pixel = 0; y < m->height; y++) {
        if (y == 1 && run_rest_as_rows(m, y))
            return;
        m->slots[SLOT_y] = y;
        for (int x = 0; x < m->width; x++, pixel += 4) {
            if (!ix_work(m, work_per_pixel))
                return;
            m->slots[SLOT_x] = x;
            run_pixel(m, stride, pixel);
        }
    }
}

/* For a program that can: the next pixel is worked out from the variables after each cycle. */
static void run_variable_scan(struct ix_machine *m, int64_t work_per_pixel)
{
    int64_t limit = MAX((int64_t)m->width * m->height * MAX_VISITS_PER_PIXEL, MIN_CYCLE_LIMIT);
    double *slots = m->slots;
    for (int64_t cycles = 0;
         slots[SLOT_x] >= 0 && slots[SLOT_x] < slots[SLOT_w] && slots[SLOT_y] >= 0 &&
         slots[SLOT_y] < slots[SLOT_h] && !is_set(slots[SLOT_halt]) && ix_work(m, work_per_pixel);
         cycles++) {
        if (cycles == limit) {
            error_set(m->err, ERROR_STEP_LIMIT,
                      "The program was still running at its limit of %" PRId64 " pixel cycles.",
                      limit);
            error_hint(m->err, "A program that stores to x, y, w or h may never reach the last "
                               "pixel. on_error=partial gives the picture so far.");
            m->state = IX_FAILED;
            return;
        }
        double stride = slots[SLOT_w] * 4;
        run_pixel(m, stride, stride * to_int(slots[SLOT_y]) + 4.0 * to_int(slots[SLOT_x]));
        slots[SLOT_x] += to_int(greatest(1, slots[SLOT_xd]));
        if (slots[SLOT_x] >= slots[SLOT_w] || slots[SLOT_x] < 0) {
            slots[SLOT_x] = 0;
            slots[SLOT_y] += to_int(greatest(1, slots[SLOT_yd]));
        }
    }
}

static void start(struct ix_machine *m, const int32_t sliders[3])
{
    size_t bytes = (size_t)m->width * (size_t)m->height * 4;
    m->length = (double)bytes;
    if (m->code->flags & (FLAG_COPY | FLAG_RECUR))
        memcpy(m->out, m->source, bytes);
    else
        for (size_t i = 0; i < bytes; i += 4)
            memcpy(m->out + i, (const uint8_t[]){0, 0, 0, 255}, 4);
    if (m->code->flags & FLAG_RECUR)
        m->source = m->out;

    m->stack = m->slots + m->code->slot_count;
    for (int slot = 0; slot < m->code->slot_count; slot++)
        m->slots[slot] = 0;
    m->slots[SLOT_xd] = m->slots[SLOT_yd] = 1;
    m->slots[SLOT_w] = m->width;
    m->slots[SLOT_h] = m->height;
    for (int i = 0; i < 3; i++)
        m->slots[SLOT_u + i] = sliders[i];
}

bool ix_run(struct ix_machine *m, const int32_t sliders[3])
{
    start(m, sliders);
    int64_t work_per_pixel = PIXEL_WORK;
    for (const struct ix_instruction *in = m->code->instructions; in->opcode != DO_END; in++)
        work_per_pixel++;
    void (*run_scan)(struct ix_machine *, int64_t) =
        m->code->changes_scan ? run_variable_scan : run_fixed_scan;
    run_scan(m, work_per_pixel);
    return m->state != IX_FAILED;
}
