/* The optimiser's driver and back end. It runs the passes, and then turns the graph into bytecode:
 *
 *  1. Each value that hoist() keeps gets memory of its own.
 *  2. Each stage gets the kept nodes with its axes, and the temporaries that they need, in the
 *     graph's order. A node that nothing reads is never emitted (dead code elimination).
 *  3. Temporaries get rows by linear-scan register allocation, a register being a row of 256
 *     values. A row is free again after its last reader. Nothing spills: if no row is free, local
 *     memory grows by one. */
#include "core/languages/fxyt/tape.h"

#include "core/languages/fxyt/hoist.h"
#include "core/languages/fxyt/palette_inference.h"

#include <assert.h>
#include <string.h>

enum { ROW = FXYT_SIDE, PLANE = FXYT_SIDE * FXYT_SIDE, NEVER = -1 };

/* Bounds the memory of kept rows at 4 MiB. Past it the batch machine is faster anyway. */
enum { MAX_INSTRUCTIONS = 4096 };

/* A tape ends by putting out the pixels and, if any cell can fail, the failures. */
enum { MAX_PUTS = 2 };

/* Offsets and sizes count values, not bytes. */
struct compiler {
    struct graph graph;
    struct {
        enum op op;
        node_id inputs[3];
    } puts[MAX_PUTS];
    int put_count;
    bool kept[GRAPH_MAX_NODES];        /* By node: it outlives its stage. From hoist(). */
    uint32_t offsets[GRAPH_MAX_NODES]; /* By node: where it is, in shared or local memory. */
    /* By node: the last node to read it in the stage being emitted, or NEVER, or GRAPH_MAX_NODES if
     * a put reads it. */
    int last_reader[GRAPH_MAX_NODES];
    uint32_t shared_size, local_size; /* Allocated so far. */
    int planes;
    uint32_t free_rows[MAX_INSTRUCTIONS]; /* A stack of the offsets of unused local rows. */
    int free_count;
    struct instruction instructions[MAX_INSTRUCTIONS + MAX_PUTS]; /* Stage after stage. */
    int count;
};

/* What depends on t and another axis changes with each frame, so each thread needs its own copy. */
static bool is_local(int axes)
{
    return (axes & ON_T) && axes != ON_T;
}

static void place_kept_values(struct compiler *c)
{
    c->planes = 0;
    for (int id = 0; id < c->graph.count; id++) {
        int axes = c->graph.nodes[id].axes;
        if (!c->kept[id] || !axes)
            continue;
        uint32_t *size = is_local(axes) ? &c->local_size : &c->shared_size;
        c->offsets[id] = *size;
        *size += axes == (ON_X | ON_Y) ? PLANE : ROW;
        c->planes += axes == (ON_X | ON_Y);
    }
    /* Constants go last, so that every row stays aligned. */
    for (int id = 0; id < c->graph.count; id++)
        if (c->kept[id] && node_is_constant(&c->graph.nodes[id]))
            c->offsets[id] = c->shared_size++;
}

static struct operand operand_in(const struct compiler *c, int stage, node_id id)
{
    int axes = c->graph.nodes[id].axes;
    int along = stage & -stage; /* The lowest bit: rows run along a stage's first axis. */
    struct operand operand = {.offset = c->offsets[id], .is_row = (axes & along) != 0};
    if (!c->kept[id])
        operand.base = BASE_LOCAL;
    else if (axes == (ON_X | ON_Y))
        operand.base = BASE_PLANE_ROW;
    else if (is_local(axes))
        operand.base = operand.is_row ? BASE_LOCAL : BASE_LOCAL_AT_Y;
    else if (operand.is_row || !axes)
        operand.base = BASE_SHARED;
    else
        operand.base = axes == ON_Y ? BASE_SHARED_AT_Y : BASE_SHARED_AT_T;
    return operand;
}

static bool is_computed_in(const struct compiler *c, int stage, int id)
{
    const struct node *node = &c->graph.nodes[id];
    if (!op_inputs(node->op))
        return false;
    return c->kept[id] ? node->axes == stage : c->last_reader[id] != NEVER;
}

static void find_last_readers(struct compiler *c, int stage)
{
    for (int id = 0; id < c->graph.count; id++)
        c->last_reader[id] = NEVER;
    for (int put = 0; stage == ON_ALL && put < c->put_count; put++)
        for (int i = 0; i < op_inputs(c->puts[put].op); i++)
            c->last_reader[c->puts[put].inputs[i]] = GRAPH_MAX_NODES;
    for (int id = c->graph.count - 1; id >= 0; id--) {
        const struct node *node = &c->graph.nodes[id];
        for (int i = 0; is_computed_in(c, stage, id) && i < op_inputs(node->op); i++)
            if (c->last_reader[node->inputs[i]] == NEVER)
                c->last_reader[node->inputs[i]] = id;
    }
}

static struct instruction *emit(struct compiler *c, int stage, enum op op, const node_id *inputs)
{
    struct instruction *instruction = &c->instructions[c->count++];
    *instruction = (struct instruction){.op = op};
    for (int i = 0; i < op_inputs(op); i++)
        instruction->inputs[i] = operand_in(c, stage, inputs[i]);
    return instruction;
}

/* Rows are reused as soon as their last reader has them, which keeps a stage within the nearest
 * cache. A result may take its own input's row, since each lane is read before it is written. */
static void emit_node(struct compiler *c, int stage, int id)
{
    const struct node *node = &c->graph.nodes[id];
    struct instruction *instruction = emit(c, stage, node->op, node->inputs);
    for (int i = 0; i < op_inputs(node->op); i++) {
        node_id input = node->inputs[i];
        if (!c->kept[input] && c->last_reader[input] == id) {
            c->free_rows[c->free_count++] = c->offsets[input];
            c->last_reader[input] = NEVER;
        }
    }
    if (!c->kept[id] && c->free_count) {
        c->offsets[id] = c->free_rows[--c->free_count];
    } else if (!c->kept[id]) {
        c->offsets[id] = c->local_size;
        c->local_size += ROW;
    }
    instruction->result = operand_in(c, stage, (node_id)id);
}

static bool emit_stage(struct compiler *c, int stage)
{
    find_last_readers(c, stage);
    for (int id = 0; id < c->graph.count; id++) {
        if (!is_computed_in(c, stage, id))
            continue;
        if (c->count == MAX_INSTRUCTIONS)
            return false;
        emit_node(c, stage, id);
    }
    for (int put = 0; stage == ON_ALL && put < c->put_count; put++)
        emit(c, stage, c->puts[put].op, c->puts[put].inputs);
    return true;
}

/* Runs the passes and fills in the instructions. `ends` gets the end of each stage's. */
static bool lay_out(struct compiler *c, const struct fxyt_code *code, int frames,
                    struct palette *palette, int *ends)
{
    struct outputs outputs;
    if (!unroll(code, &c->graph, &outputs))
        return false;
    node_id roots[4] = {outputs.failure};
    bool indexed = infer_palette(&c->graph, &outputs, palette, &roots[1]);
    if (!indexed)
        memcpy(&roots[1], outputs.channels, sizeof outputs.channels);
    if (c->graph.full)
        return false;

    c->puts[0].op = indexed ? OP_PUT_INDEX : OP_PUT_COLOUR;
    memcpy(c->puts[0].inputs, &roots[1], sizeof c->puts[0].inputs);
    c->puts[1].op = OP_PUT_FAILURE;
    c->puts[1].inputs[0] = outputs.failure;
    c->put_count = outputs.failure == NODE_ZERO ? 1 : 2;
    c->shared_size = c->local_size = 0;
    c->count = c->free_count = 0;

    hoist(&c->graph, roots, COUNT_OF(roots), frames, c->kept);
    place_kept_values(c);
    for (int stage = 1; stage <= ON_ALL; stage++) {
        if (!emit_stage(c, stage))
            return false;
        ends[stage] = c->count;
    }
    assert(MAX(c->shared_size, c->local_size) <= 1U << OPERAND_OFFSET_BITS);
    return true;
}

/* Writes each leaf's whole range: one value for a constant, and 0 to 255 for x, y and t. */
static void fill_in_leaves(const struct compiler *c, int32_t *shared)
{
    for (int id = 0; id < c->graph.count; id++) {
        const struct node *node = &c->graph.nodes[id];
        if (!c->kept[id] || op_inputs(node->op))
            continue;
        for (int64_t value = node->range.low; value <= node->range.high; value++)
            shared[c->offsets[id] + value - node->range.low] = (int32_t)value;
    }
}

bool tape_compile(const struct fxyt_code *code, int frames, struct tape **out,
                  struct render_context *ctx, struct error *err)
{
    struct palette palette = {0};
    int ends[ON_ALL + 1] = {0};
    struct tape *tape = NULL;
    *out = NULL;
    struct compiler *c = render_alloc(ctx, sizeof *c, err);
    bool ok = c != NULL;
    if (!ok || !lay_out(c, code, frames, &palette, ends))
        goto done;

    size_t size = (size_t)c->count * sizeof *c->instructions;
    tape = render_calloc(ctx, sizeof *tape + size, err);
    if (tape)
        tape->shared = render_alloc(ctx, c->shared_size * sizeof(int32_t), err);
    ok = tape && tape->shared;
    if (!ok)
        goto done;
    memcpy(tape->instructions, c->instructions, size);
    for (int stage = 1; stage <= ON_ALL; stage++)
        tape->stages[stage] =
            (struct stage){tape->instructions + ends[stage - 1], ends[stage] - ends[stage - 1]};
    fill_in_leaves(c, tape->shared);
    tape->local_rows = (int)(c->local_size / ROW);
    tape->planes = c->planes;
    tape->palette = palette;
    *out = tape;
done:
    if (!ok)
        tape_free(tape);
    render_free(c);
    return ok;
}

void tape_free(struct tape *tape)
{
    if (tape)
        render_free(tape->shared);
    render_free(tape);
}
