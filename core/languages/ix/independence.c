/* A forward data-flow analysis (definite assignment). Cycles are independent if every variable that
 * changes is written in each cycle before it is read, and every cycle draws as many random numbers.
 * The stack must also be equally deep on all paths that meet, so that pixels can share its rows.
 * Apart from repeats, which are walked round by round, jumps only go forward, so one pass does. */
#include "core/languages/ix/independence.h"

#include "core/languages/ix/functions.h"

/* What is known on every path to an instruction. */
struct facts {
    bool is_reached;
    int depth;
    slot_set written;
};

struct analysis {
    const struct ix_machine *m;
    struct independence *proof;
    struct facts here, by_jump[ROW_MAX_INSTRUCTIONS];
    int furthest_jump; /* Until here, some paths have jumped ahead. */
    bool holds;
};

static const slot_set SET_BY_CYCLE = COLOUR_SLOTS | SLOT_BIT(SLOT_x) | SLOT_BIT(SLOT_y) |
                                     SLOT_BIT(SLOT_dx) | SLOT_BIT(SLOT_dy) | SLOT_BIT(SLOT_step);
/* `step` counts on from what was stored. The others are taken to be the same for all pixels. */
static const slot_set MUST_NOT_CHANGE = SLOT_BIT(SLOT_step) | SLOT_BIT(SLOT_roff) |
                                        SLOT_BIT(SLOT_rwrap) | SLOT_BIT(SLOT_wwrap) |
                                        SLOT_BIT(SLOT_xwrap) | SLOT_BIT(SLOT_ywrap);

/* A store always follows the instruction that fills `held`, or another store. */
static bool stores_present_value(const struct ix_machine *m, const struct ix_instruction *store)
{
    double present = m->slots[store->slot];
    return store[-1].opcode == DO_HOLD_NUMBER && store[-1].number == present &&
           !signbit(store[-1].number) == !signbit(present) &&
           !(SET_BY_CYCLE & SLOT_BIT(store->slot));
}

static slot_set find_changed_slots(const struct ix_machine *m)
{
    slot_set changed = 0;
    for (const struct ix_instruction *in = m->code->instructions; in->opcode != DO_END; in++) {
        if (in->opcode == DO_UPDATE || (in->opcode == DO_STORE && !stores_present_value(m, in)))
            changed |= SLOT_BIT(in->slot);
        if (in->opcode == DO_CALL)
            changed |= call_effect(m->code, in, 0).writes;
    }
    return changed;
}

static void note_reads(struct analysis *a, slot_set slots)
{
    a->proof->read |= slots;
    a->holds &= !(slots & a->proof->varying & ~a->here.written);
}

/* A meta-variable is worked out from what the cycle sets. */
static void note_load(struct analysis *a, int slot)
{
    if (slot > LAST_META_SLOT)
        note_reads(a, SLOT_BIT(slot));
}

static void merge(struct analysis *a, struct facts *into, struct facts other, int at)
{
    if (into->is_reached && other.is_reached) {
        a->holds &= into->depth == other.depth || at == a->proof->end;
        into->written &= other.written;
    } else if (other.is_reached) {
        *into = other;
    }
}

static void note_jump(struct analysis *a, int from, int to)
{
    a->holds &= to > from;
    merge(a, &a->by_jump[to], a->here, to);
    a->proof->depths[to] = a->here.depth;
    a->furthest_jump = MAX(a->furthest_jump, to);
}

static void note_call(struct analysis *a, const struct ix_instruction *call, int at)
{
    struct call_effect effect = call_effect(a->m->code, call, a->here.depth);
    note_reads(a, effect.reads);
    a->here.written |= effect.writes;
    a->here.depth = effect.depth;
    a->proof->steps += (int)call->argument.size;
    switch (call->function->kind) {
    case CALL_BREAK:
        note_jump(a, at, a->proof->end);
        a->here.is_reached = false;
        break;
    case CALL_BLEND:
        a->holds &= call->slot == a->m->blend;
        break;
    case CALL_RANDOM:
        a->holds &= a->furthest_jump <= at;
        a->proof->random_calls++;
        break;
    default:
        a->holds &= call->function->kind != CALL_IN_ORDER;
    }
}

static void note_instruction(struct analysis *a, const struct ix_instruction *in, int at)
{
    int *depth = &a->here.depth;
    switch (in->opcode) {
    case DO_PUSH_SLOT:
    case DO_OPERATE_SLOT:
        note_load(a, in->slot);
        ++*depth;
        break;
    case DO_PUSH_NUMBER:
        ++*depth;
        break;
    case DO_HOLD_POP:
        *depth = MAX(*depth - 1, 0);
        break;
    case DO_HOLD_SLOT:
        note_load(a, in->slot);
        break;
    case DO_OPERATE:
    case DO_OPERATE_NUMBER:
        *depth = MAX(*depth, 1);
        break;
    case DO_UPDATE:
    case DO_STORE:
        if (in->opcode == DO_UPDATE)
            note_load(a, in->slot);
        a->here.written |= SLOT_BIT(in->slot);
        break;
    case DO_TEST:
        if (!in->has_number)
            note_load(a, in->slot);
        note_jump(a, at, in->jump);
        break;
    case DO_JUMP:
        note_jump(a, at, in->jump);
        a->here.is_reached = false;
        break;
    case DO_CALL:
        note_call(a, in, at);
        break;
    default:
        break;
    }
    a->holds &= *depth <= ROW_MAX_DEPTH && ++a->proof->steps <= ROW_MAX_STEPS;
}

static void walk(struct analysis *a)
{
    double rounds_left = 0;
    for (int at = 0; a->holds && at <= a->proof->end;) {
        const struct ix_instruction *in = &a->m->code->instructions[at];
        merge(a, &a->here, a->by_jump[at], at);
        if (a->here.is_reached)
            note_instruction(a, in, at);
        at = a->here.is_reached && ix_repeat_jumps(in, &rounds_left) ? in->jump : at + 1;
    }
    note_reads(a, SLOT_BIT(SLOT_woff));
}

bool independence_prove(const struct ix_machine *m, struct independence *proof)
{
    const struct ix_code *code = m->code;
    int end = 0;
    while (code->instructions[end].opcode != DO_END)
        end++;
    if (code->changes_scan || code->flags & FLAG_RECUR || code->slot_count > ROW_MAX_SLOTS ||
        end >= ROW_MAX_INSTRUCTIONS)
        return false;
    slot_set changed = find_changed_slots(m);
    bool displaces =
        !(code->flags & FLAG_SOURCEMAP) && changed & (SLOT_BIT(SLOT_dx) | SLOT_BIT(SLOT_dy));
    *proof =
        (struct independence){.end = end,
                              .varying = changed | SET_BY_CYCLE,
                              .writes_in_place = !displaces && !(changed & SLOT_BIT(SLOT_woff)) &&
                                                 m->slots[SLOT_woff] == 0};
    for (int at = 0; at <= end; at++)
        proof->depths[at] = -1;
    struct analysis a = {m, proof, .here = {true, 0, SET_BY_CYCLE},
                         .holds = !(changed & MUST_NOT_CHANGE)};
    walk(&a);
    return a.holds;
}
