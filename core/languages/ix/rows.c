/* Runs each instruction for ROW_LANES neighbouring pixels at once, under a mask (SIMT). A lane that
 * jumps waits until the others get there. What has no form for rows is left, a lane at a time, to
 * an ordinary machine, so each function is written once. */
#include "core/languages/ix/rows.h"

#include "core/base/cpu.h"
#include "core/base/random.h"
#include "core/languages/ix/blend.h"
#include "core/languages/ix/functions.h"
#include "core/languages/ix/meta.h"
#include "core/languages/ix/row_maths.h"

#include <string.h>

enum { BAND_PIXELS = 8192 };

struct row_machine {
    row slots[ROW_MAX_SLOTS], stack[ROW_MAX_DEPTH];
    row zeros, held, operand, result;
    row_mask active;
    int_row resume_at;   /* The instruction that each lane waits for. */
    int next_resume;     /* The first of those ahead. */
    const int64_t *mask; /* `active`, or NULL if every lane is. */
    int depth;
    int first_pixel, count; /* The lanes' pixels. */
    int random_calls;       /* So far in this cycle. */
    const struct picture_run *run;
    struct ix_machine scalar;
    double scalar_memory[ROW_MAX_SLOTS + ROW_MAX_DEPTH];
};

struct picture_run {
    const struct ix_machine *m;
    const struct independence *proof;
    int first_y, band_rows;
    struct row_machine *machines[RENDER_MAX_THREADS];
};

/* Goes on from instruction `at`, or from the first that any lane waits for. Returns which. */
ALSO_FOR_AVX2 static int resume(struct row_machine *rm, int at)
{
    int first = INT32_MAX, next = INT32_MAX;
    for (int i = 0; i < ROW_LANES; i++)
        first = MIN(first, rm->resume_at[i]);
    at = MAX(at, first);
    for (int i = 0; i < ROW_LANES; i++) {
        rm->active[i] = rm->resume_at[i] <= at;
        next = MIN(next, rm->resume_at[i] > at ? rm->resume_at[i] : INT32_MAX);
    }
    rm->next_resume = next;
    rm->mask = next == INT32_MAX ? NULL : rm->active;
    if (rm->run->proof->depths[at] >= 0)
        rm->depth = rm->run->proof->depths[at];
    return at;
}

ALSO_FOR_AVX2 static void jump_unless(struct row_machine *rm, const double *condition, int target)
{
    for (int i = 0; i < ROW_LANES; i++)
        rm->resume_at[i] = (rm->active[i] & !is_set(condition[i])) ? target : rm->resume_at[i];
    rm->next_resume = 0;
}

static const double *peek(const struct row_machine *rm)
{
    return rm->depth ? rm->stack[rm->depth - 1] : rm->zeros;
}

static const double *pop(struct row_machine *rm)
{
    return rm->depth ? rm->stack[--rm->depth] : rm->zeros;
}

static void push(struct row_machine *rm, const double *values)
{
    row_copy_as_popped(rm->stack[rm->depth++], values, rm->mask);
}

static void lend_slots(struct row_machine *rm, slot_set slots, int lane)
{
    for (; slots; slots &= slots - 1)
        rm->scalar.slots[__builtin_ctzll(slots)] = rm->slots[__builtin_ctzll(slots)][lane];
}

static void take_slots(struct row_machine *rm, slot_set slots, int lane)
{
    for (; slots; slots &= slots - 1)
        rm->slots[__builtin_ctzll(slots)][lane] = rm->scalar.slots[__builtin_ctzll(slots)];
}

static const double *filled(double *out, double value)
{
    row_fill(out, value);
    return out;
}

static const double *load(struct row_machine *rm, int slot, double *out)
{
    if (slot > LAST_META_SLOT) {
        row_cut(out, rm->slots[slot]);
    } else if (slot == SLOT_num) {
        row_fill(out, rm->depth);
    } else if (slot == SLOT_top) {
        memcpy(out, peek(rm), sizeof(row));
    } else if (slot == SLOT_dst || slot == SLOT_ang) {
        for (int lane = 0; lane < ROW_LANES; lane++) {
            lend_slots(rm, SLOT_BIT(SLOT_x), lane);
            out[lane] = rm->active[lane] ? meta_value(&rm->scalar, slot) : 0;
        }
    } else {
        meta_colour_row(out, slot, &rm->slots[SLOT_r]);
    }
    return out;
}

static const double *result_of(struct row_machine *rm, const struct ix_instruction *in,
                               const double *a, const double *b)
{
    row_operate(rm->result, in->operation, in->swapped ? b : a, in->swapped ? a : b);
    if (in->cut)
        row_cut(rm->result, rm->result);
    return rm->result;
}

static void call_by_lane(struct row_machine *rm, const struct ix_instruction *call)
{
    const struct picture_run *run = rm->run;
    struct ix_machine *scalar = &rm->scalar;
    struct call_effect effect = call_effect(scalar->code, call, rm->depth);
    bool is_random = call->function->kind == CALL_RANDOM;
    for (int lane = 0; lane < rm->count; lane++) {
        if (!rm->active[lane])
            continue;
        for (scalar->depth = 0; scalar->depth < rm->depth; scalar->depth++)
            scalar->stack[scalar->depth] = rm->stack[scalar->depth][lane];
        lend_slots(rm, effect.reads & run->proof->varying, lane);
        if (is_random) {
            int64_t cycles = rm->first_pixel + lane - run->first_y * scalar->width;
            scalar->random =
                random_skip(run->m->random, cycles * run->proof->random_calls + rm->random_calls);
        }
        call->function->run(scalar, call);
        take_slots(rm, effect.writes, lane);
        for (int depth = 0; depth < scalar->depth; depth++)
            rm->stack[depth][lane] = scalar->stack[depth];
    }
    rm->depth = effect.depth;
    rm->random_calls += is_random;
}

static void run_call(struct row_machine *rm, const struct ix_instruction *call)
{
    if (call->function->kind == CALL_BREAK) {
        jump_unless(rm, rm->zeros, rm->run->proof->end);
    } else if (call->function->kind == CALL_DUP) {
        const double *top = peek(rm);
        for (int depth = call_effect(rm->scalar.code, call, rm->depth).depth; rm->depth < depth;)
            push(rm, top);
    } else if (call->function->curve) {
        curve_apply(&rm->scalar, call, pop(rm), rm->result, rm->count);
        push(rm, rm->result);
    } else if (call->function->kind != CALL_BLEND) {
        call_by_lane(rm, call);
    }
}

static void run_program(struct row_machine *rm)
{
    const double *held = rm->zeros;
    double rounds_left = 0;
    for (int at = 0;;) {
        if (at >= rm->next_resume)
            at = resume(rm, at);
        const struct ix_instruction *in = &rm->scalar.code->instructions[at++];
        switch (in->opcode) {
        case DO_PUSH_NUMBER:
            push(rm, filled(rm->operand, in->number));
            break;
        case DO_PUSH_SLOT:
            push(rm, load(rm, in->slot, rm->operand));
            break;
        case DO_HOLD_POP:
            held = pop(rm);
            break;
        case DO_HOLD_NUMBER:
            held = filled(rm->held, in->number);
            break;
        case DO_HOLD_SLOT:
            held = load(rm, in->slot, rm->held);
            break;
        case DO_OPERATE:
            push(rm, result_of(rm, in, pop(rm), held));
            break;
        case DO_OPERATE_NUMBER:
            push(rm, result_of(rm, in, pop(rm), filled(rm->operand, in->number)));
            break;
        case DO_OPERATE_SLOT:
            push(rm, result_of(rm, in, held, load(rm, in->slot, rm->operand)));
            break;
        case DO_UPDATE:
            row_copy(rm->slots[in->slot], result_of(rm, in, load(rm, in->slot, rm->operand), held),
                     rm->mask);
            break;
        case DO_STORE:
            row_copy(rm->slots[in->slot], held, rm->mask);
            break;
        case DO_TEST:
            row_operate(rm->result, in->operation, held,
                        in->has_number ? filled(rm->operand, in->number)
                                       : load(rm, in->slot, rm->operand));
            jump_unless(rm, rm->result, in->jump);
            break;
        case DO_JUMP:
            jump_unless(rm, rm->zeros, in->jump);
            break;
        case DO_CALL:
            run_call(rm, in);
            break;
        case DO_END:
            return;
        default:
            at = ix_repeat_jumps(in, &rounds_left) ? in->jump : at;
        }
    }
}

ALSO_FOR_AVX2 static void begin_cycles(struct row_machine *rm, int x, int y)
{
    struct ix_machine *scalar = &rm->scalar;
    rm->first_pixel = y * scalar->width + x;
    rm->count = MIN(ROW_LANES, scalar->width - x);
    rm->depth = rm->random_calls = rm->next_resume = 0;
    int count = rm->count, end = rm->run->proof->end;
    for (int i = 0; i < ROW_LANES; i++) {
        rm->resume_at[i] = i < count ? 0 : end;
        rm->slots[SLOT_x][i] = rm->slots[SLOT_dx][i] = x + i;
        rm->slots[SLOT_y][i] = rm->slots[SLOT_dy][i] = y;
    }
    scalar->slots[SLOT_y] = y;
    for (int i = 0; rm->run->proof->read & SLOT_BIT(SLOT_step) && i < ROW_LANES; i++)
        rm->slots[SLOT_step][i] = rm->first_pixel + i;
    if (scalar->slots[SLOT_roff] == 0) {
        uint32_t pixels[ROW_LANES] = {0};
        memcpy(pixels, scalar->source + 4 * (size_t)rm->first_pixel, 4 * (size_t)count);
        row_from_pixels(&rm->slots[SLOT_r], pixels);
        return;
    }
    for (int lane = 0; lane < count; lane++) {
        ix_read_pixel(scalar, 4.0 * (rm->first_pixel + lane));
        take_slots(rm, COLOUR_SLOTS, lane);
    }
}

static void find_coordinates(struct row_machine *rm, enum slot slot, enum slot wraps, int size,
                             int32_t *out)
{
    double *values = rm->slots[slot];
    for (int i = 0; is_set(rm->scalar.slots[wraps]) && i < rm->count; i++)
        values[i] = wrap(values[i], size);
    row_to_ints(out, values);
}

/* Ends the cycles of a program that has no byte offsets and no blending. */
static void write_whole_pixels(struct row_machine *rm)
{
    const struct ix_machine *m = &rm->scalar;
    bool maps_source = m->code->flags & FLAG_SOURCEMAP;
    uint8_t *own = m->out + 4 * (size_t)rm->first_pixel;
    uint32_t pixels[ROW_LANES];
    if (!maps_source)
        row_to_pixels(pixels, &rm->slots[SLOT_r]);
    if (!maps_source && rm->run->proof->writes_in_place) {
        memcpy(own, pixels, 4 * (size_t)rm->count);
        return;
    }
    int_row xs, ys;
    find_coordinates(rm, SLOT_dx, SLOT_xwrap, m->width, xs);
    find_coordinates(rm, SLOT_dy, SLOT_ywrap, m->height, ys);
    bool wraps = is_set(m->slots[maps_source ? SLOT_rwrap : SLOT_wwrap]);
    int64_t total = (int64_t)m->width * m->height;
    for (int i = 0; i < rm->count; i++) {
        int64_t other = (int64_t)ys[i] * m->width + xs[i];
        if (wraps && (other < 0 || other >= total))
            other = (other % total + total) % total;
        bool is_inside = other >= 0 && other < total;
        if (maps_source)
            memcpy(own + 4 * i, is_inside ? m->source + 4 * other : (const uint8_t[]){0, 0, 0}, 3);
        else if (is_inside)
            memcpy(m->out + 4 * other, &pixels[i], 3);
    }
}

static void end_cycles(struct row_machine *rm)
{
    struct ix_machine *scalar = &rm->scalar;
    slot_set varying_offset = rm->run->proof->varying & SLOT_BIT(SLOT_woff);
    if (!varying_offset && scalar->slots[SLOT_woff] == 0 && scalar->slots[SLOT_roff] == 0 &&
        scalar->blend == BLEND_NORMAL) {
        write_whole_pixels(rm);
        return;
    }
    for (int lane = 0; lane < rm->count; lane++) {
        lend_slots(rm, COLOUR_SLOTS | SLOT_BIT(SLOT_dx) | SLOT_BIT(SLOT_dy) | varying_offset, lane);
        ix_write_pixel(scalar, 4.0 * (rm->first_pixel + lane));
    }
}

static struct row_machine *row_machine_new(const struct picture_run *run, struct error *err)
{
    struct row_machine *rm = render_calloc(run->m->ctx, sizeof *rm, err);
    if (!rm)
        return NULL;
    rm->run = run;
    rm->scalar = *run->m;
    rm->scalar.slots = rm->scalar_memory;
    rm->scalar.stack = rm->scalar_memory + ROW_MAX_SLOTS;
    for (int slot = 0; slot < run->m->code->slot_count; slot++) {
        rm->scalar.slots[slot] = run->m->slots[slot];
        row_fill(rm->slots[slot], run->m->slots[slot]);
    }
    return rm;
}

static bool run_band(void *context, int index, int worker, struct error *err)
{
    struct picture_run *run = context;
    if (!run->machines[worker])
        run->machines[worker] = row_machine_new(run, err);
    struct row_machine *rm = run->machines[worker];
    if (!rm)
        return false;
    rm->scalar.err = err;
    int first_y = run->first_y + index * run->band_rows;
    for (int y = first_y; y < MIN(first_y + run->band_rows, run->m->height); y++) {
        for (int x = 0; x < run->m->width; x += ROW_LANES) {
            if (!ix_work(&rm->scalar, (int64_t)ROW_LANES * (run->proof->steps + 1)))
                return false;
            begin_cycles(rm, x, y);
            run_program(rm);
            end_cycles(rm);
        }
    }
    return rm->scalar.state == IX_RUNNING;
}

void rows_run(struct ix_machine *m, const struct independence *proof, int first_y)
{
    /* Writes that may overlap must keep their order, so they make one band. */
    int band_rows = proof->writes_in_place ? MAX(BAND_PIXELS / m->width, 1) : m->height;
    struct picture_run run = {m, proof, first_y, .band_rows = band_rows};
    int bands = (m->height - first_y + band_rows - 1) / band_rows;
    if (!parallel_for(m->ctx, bands, 1, run_band, &run, m->err))
        m->state = IX_FAILED;
    for (int worker = 0; worker < m->ctx->threads; worker++)
        render_free(run.machines[worker]);
}
