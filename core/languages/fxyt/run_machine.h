/* The body of a kernel's run_machine(): the lane machine, for programs whose cells often part ways
 * and soon meet again.
 *
 * This is masked SIMT execution, as on a GPU. The commands themselves run on a block of
 * neighbouring cells, one cell to a lane. A loop goes round until its last cell leaves, and those
 * that left earlier are masked off until all reconverge after the `]`.
 *
 * Loops can leave cells with different stack depths: after `XN2%[N]`, odd columns hold one value
 * and even ones none. So the running cells are grouped by depth, with a mask for each. A command
 * runs once for each depth in use and changes only the lanes of that mask, so all groups share one
 * stack. As on a tape, a failing cell is flagged and may run on. */
#pragma once

#include "core/languages/fxyt/kernel.h"
#include "core/languages/fxyt/lanes.h"

#include <string.h>

/* A wider block shares the cost of choosing a command, but waits for more slow cells. */
enum { BLOCK_CELLS = 64, BLOCK_VECTORS = BLOCK_CELLS / LANES };

#define EACH_IN_BLOCK(i) for (int(i) = 0; (i) < BLOCK_VECTORS; (i)++)
/* Runs with `depth` as the index of each bit of `set`, which is read once. */
#define EACH_DEPTH(depth, set) \
    for (int left_ = (set), depth; left_ && ((depth) = __builtin_ctz(left_), 1); left_ &= left_ - 1)

/* For a command, with its masks, its checks and its share of being chosen. */
enum { LANE_COMMAND_WORK = 6, LANE_DIVISION_WORK = 24 };
/* For setting up the masks of a block, of a loop and of a round. These and the above are fitted to
 * the times of some 200 programs from the search for cliffs. */
enum { LANE_BLOCK_WORK = 40, LANE_LOOP_WORK = 60, LANE_ROUND_WORK = 8 };

typedef lanes block[BLOCK_VECTORS];

/* A power of two above FXYT_MAX_STACK, so that an index into `masks` wraps with an AND. */
enum { MASK_COUNT = 16 };

struct machine {
    block x;                     /* Each cell's column. */
    block stack[FXYT_MAX_STACK]; /* From the bottom. */
    block mode;                  /* How many times each cell has run M. */
    block steps;                 /* Commands run by each cell, apart from `more_steps`. */
    block failed;                /* Not zero in the cells that have a fault. */
    block red;                   /* A mask of the cells that a division by zero ended in red. */
    /* A ring, read through mask_at(). Every group's depth moves alike, so a push or a pop changes
     * `shift` and copies no mask. */
    block masks[MASK_COUNT];
    const struct fxyt_code *code;
    int64_t work; /* For one cell of the block, in op_cost()'s units. */
    int y, t;
    int shift;      /* How far the ring has rotated: pushes less pops. */
    int depths;     /* A bit for each depth in use. */
    int more_steps; /* Taken by every running cell, and not yet added to `steps`. */
};

LANE_FUNCTION lanes *mask_at(struct machine *m, int depth)
{
    return m->masks[(depth - m->shift) & (MASK_COUNT - 1)];
}

LANE_FUNCTION bool any_in_block(const lanes *mask)
{
    lanes all = {0};
    EACH_IN_BLOCK (i)
        all |= mask[i];
    return lane_bits(all != 0);
}

static void count_steps(struct machine *m)
{
    EACH_DEPTH (depth, m->depths)
        EACH_IN_BLOCK (i)
            m->steps[i] += mask_at(m, depth)[i] & m->more_steps;
    m->more_steps = 0;
}

static void fail_depths(struct machine *m, int depths)
{
    EACH_DEPTH (depth, m->depths & depths)
        EACH_IN_BLOCK (i)
            m->failed[i] |= mask_at(m, depth)[i];
    m->depths &= ~depths;
}

LANE_FUNCTION void machine_binary(struct machine *m, enum op op, lanes *mask, block *operands)
{
    EACH_IN_BLOCK (i) {
        lanes a = operands[0][i], b = operands[1][i], fails = {0};
        if (op == OP_DIV || op == OP_MOD) {
            lanes zero = mask[i] & (b == 0);
            m->failed[i] |=
                zero & ((m->mode[i] == 0) | (m->steps[i] + m->more_steps > FXYT_MAX_STEPS));
            m->red[i] |= zero & (m->mode[i] == FXYT_MODE_RED);
            mask[i] &= ~zero;
        }
        if (op == OP_DIV)
            fails = (a == INT32_MIN) & (b == -1);
        if (op == OP_ADD)
            fails = apply(OP_ADD_OVERFLOWS, a, b, false);
        if (op == OP_SUB)
            fails = apply(OP_SUB_OVERFLOWS, a, b, false);
        if (op == OP_MUL)
            fails = apply(OP_MUL_OVERFLOWS, a, b, false);
        m->failed[i] |= mask[i] & fails;
        operands[0][i] = blend(mask[i], apply(op, a, b, false), a);
    }
}

LANE_FUNCTION void machine_digit(struct machine *m, const lanes *mask, lanes *a, int digit)
{
    /* The values for which 10a + digit fits in 32 bits. */
    int32_t least = (int32_t)(((int64_t)INT32_MIN - digit) / 10), most = (INT32_MAX - digit) / 10;
    EACH_IN_BLOCK (i) {
        m->failed[i] |= mask[i] & ((a[i] < least) | (a[i] > most));
        a[i] = blend(mask[i], apply(OP_DIGIT, a[i], splat(digit), true), a[i]);
    }
}

LANE_FUNCTION void machine_swap(const lanes *mask, lanes *a, lanes *b)
{
    EACH_IN_BLOCK (i) {
        lanes change = (a[i] ^ b[i]) & mask[i];
        a[i] ^= change;
        b[i] ^= change;
    }
}

/* `operands` is the deepest value that the command pops, and where its results go. */
LANE_FUNCTION void machine_execute(struct machine *m, char command, lanes *mask, block *operands)
{
#define SET(slot, value) \
    EACH_IN_BLOCK (i)    \
    (slot)[i] = blend(mask[i], (value), (slot)[i])
    /* clang-format off */
    switch (command) {
    case 'X': SET(operands[0], m->x[i]); break;
    case 'Y': SET(operands[0], splat(m->y)); break;
    case 'T': SET(operands[0], splat(m->t)); break;
    case 'N': SET(operands[0], splat(0)); break;
    case '+': machine_binary(m, OP_ADD, mask, operands); break;
    case '-': machine_binary(m, OP_SUB, mask, operands); break;
    case '*': machine_binary(m, OP_MUL, mask, operands); break;
    case '/': machine_binary(m, OP_DIV, mask, operands); break;
    case '%': machine_binary(m, OP_MOD, mask, operands); break;
    case '=': machine_binary(m, OP_EQUAL, mask, operands); break;
    case '<': machine_binary(m, OP_LESS, mask, operands); break;
    case '^': machine_binary(m, OP_XOR, mask, operands); break;
    case '&': machine_binary(m, OP_AND, mask, operands); break;
    case '|': machine_binary(m, OP_OR, mask, operands); break;
    case '>': SET(operands[0], apply(OP_LESS, operands[1][i], operands[0][i], false)); break;
    case '!': SET(operands[0], apply(OP_EQUAL, operands[0][i], splat(0), true)); break;
    case 'C': SET(operands[0], apply(OP_CLIP, operands[0][i], splat(255), true)); break;
    case 'D': SET(operands[1], operands[0][i]); break;
    case 'P': break;
    case 'S': machine_swap(mask, operands[0], operands[1]); break;
    case 'R': machine_swap(mask, operands[0], operands[1]); machine_swap(mask, operands[1], operands[2]); break;
    case 'F': SET(m->failed, m->failed[i] | (operands[0][i] < 0)); break;
    case 'M': SET(m->failed, m->failed[i] | (m->mode[i] == FXYT_MODE_RED));
              SET(m->mode, m->mode[i] + 1); break;
    default:  machine_digit(m, mask, operands[0], command - '0');
    }
    /* clang-format on */
#undef SET
}

static void machine_run(struct machine *m, int from, int to, int nesting);

/* Runs the loop at `open`, whose count has been popped and so lies just above each group's top. */
static void machine_loop(struct machine *m, int open, int nesting)
{
    int close = m->code->partner[open], waiting_depths = 0;
    bool closed = close < m->code->length;
    /* `waiting` masks, by depth, the cells that have left the loop. */
    block count = {0}, waiting[FXYT_MAX_STACK + 1] = {0};
    m->work += LANE_LOOP_WORK;
    EACH_DEPTH (depth, m->depths)
        EACH_IN_BLOCK (i)
            count[i] |= mask_at(m, depth)[i] & m->stack[depth][i];

    for (int round = 0; m->depths; round++) {
        count_steps(m);
        EACH_DEPTH (depth, m->depths) {
            lanes *mask = mask_at(m, depth);
            m->work += LANE_ROUND_WORK;
            EACH_IN_BLOCK (i) {
                /* A loop with no `]` runs at most once. */
                lanes again = count[i] > (closed || round == 0 ? round : INT32_MAX);
                /* Cells past the step limit leave too, and are flagged when they end. */
                again &= m->steps[i] <= FXYT_MAX_STEPS;
                waiting[depth][i] |= mask[i] & ~again;
                mask[i] &= again;
            }
            waiting_depths |= 1 << depth;
            if (!any_in_block(mask))
                m->depths &= ~(1 << depth);
        }
        if (nesting == FXYT_MAX_LOOPS)
            fail_depths(m, ~0);
        machine_run(m, open + 1, close, nesting + 1);
        m->more_steps += closed ? 1 : 0; /* The `]`. */
    }

    m->more_steps = 0;
    EACH_DEPTH (depth, waiting_depths)
        if (any_in_block(waiting[depth])) {
            memcpy(mask_at(m, depth), waiting[depth], sizeof(block));
            m->depths |= 1 << depth;
        }
}

static void machine_run(struct machine *m, int from, int to, int nesting)
{
    for (int at = from; at < to && m->depths; at++) {
        char command = m->code->commands[at];
        struct stack_effect effect = fxyt_stack_effect(command);
        int change = effect.pushes - effect.pops;
        /* A bit for each depth, from `pops` to `deepest`, at which the stack allows the command. */
        int deepest = FXYT_MAX_STACK - MAX(change, 0);
        int valid_depths = (2 << deepest) - (1 << effect.pops);
        if (command == 'W' || command == ']') /* A loop's own `]` is not run here. */
            valid_depths = 0;
        if (m->depths & ~valid_depths)
            fail_depths(m, ~valid_depths);
        m->work += __builtin_popcount((unsigned)m->depths) *
                   (command == '/' || command == '%' ? LANE_DIVISION_WORK : LANE_COMMAND_WORK);
        if (command != '[')
            EACH_DEPTH (depth, m->depths)
                machine_execute(m, command, mask_at(m, depth), m->stack + depth - effect.pops);
        /* No command changes the depth by more than one. */
        m->depths = change < 0 ? m->depths >> 1 : m->depths << change;
        m->shift += change;
        m->more_steps++;
        if (command == '[') {
            machine_loop(m, at, nesting);
            at = m->code->partner[at];
        }
    }
}

static void machine_finish(struct machine *m, uint32_t *colours, lanes *failures)
{
    count_steps(m);
    EACH_IN_BLOCK (i) {
        lanes rgb[3] = {m->red[i] & 255};
        EACH_DEPTH (depth, m->depths) {
            lanes mask = mask_at(m, depth)[i];
            m->failed[i] |= mask & (m->steps[i] > FXYT_MAX_STEPS);
            for (int channel = MAX(0, 3 - depth); channel < 3; channel++)
                rgb[channel] |= mask & m->stack[depth - 3 + channel][i];
        }
        failures[i] |= m->failed[i] | ((rgb[0] | rgb[1] | rgb[2]) & ~255);
        lanes packed = pack_colour(rgb[0], rgb[1], rgb[2]);
        memcpy(colours + i * LANES, &packed, sizeof packed);
    }
}

static int64_t run_machine(const struct fxyt_code *code, const struct band *band)
{
    struct machine m = {.code = code, .t = band->t};
    lanes ramp = {0};
    for (int lane = 0; lane < LANES; lane++)
        ramp[lane] = lane;
    for (m.y = band->first_y; m.y < band->end_y; m.y++)
        for (int x = 0; x < FXYT_SIDE; x += BLOCK_CELLS) {
            m.shift = m.more_steps = 0;
            m.depths = 1;
            m.work += LANE_BLOCK_WORK;
            EACH_IN_BLOCK (i) {
                m.x[i] = ramp + (x + i * LANES);
                m.mode[i] = m.steps[i] = m.failed[i] = m.red[i] = splat(0);
                m.masks[0][i] = splat(-1);
            }
            machine_run(&m, 0, code->length, 0);
            if (band->frame)
                machine_finish(&m, band->frame->colours + (FXYT_SIDE - 1 - m.y) * FXYT_SIDE + x,
                               (lanes *)(band->failures + x));
        }
    return m.work * BLOCK_CELLS;
}
