/* From commands to straight-line SSA values, by symbolic execution, loop unrolling and
 * if-conversion. The stack holds graph nodes, so `D P S R` only move ids about. A loop whose count
 * differs between cells becomes selects. With c = x % 3, which is in 0..2, `N5XN3%[N2*]` is
 *
 *     select(1 < c, 20, select(0 < c, 10, 5))
 *
 * Cells that are at the same command with the same stack depth share a path.
 * Its guard (predicate) is 1 in those cells and 0 in the others. A path's values are computed in
 * every cell, which is safe since no operation traps; its checks count only under its guard, and
 * where paths meet, a select gives each cell the value from its own. A loop is unrolled for as many
 * rounds as its count's range allows, or until every cell still in it is past the step limit.
 *
 * A cell that fails is flagged and then left to run on with nonsense, since flags are only ever
 * added. Which fault came first is for the interpreter to say. */
#include "core/languages/fxyt/unroll.h"

#include <ctype.h>

/* Commands that make no node, such as `DP`, must not keep the compiler busy either. */
enum { MAX_COMMANDS_RUN = 8 * GRAPH_MAX_NODES, DEPTHS = FXYT_MAX_STACK + 1 };

struct path {
    node_id guard; /* NODE_ZERO when no cell is on the path. */
    node_id mode;  /* How many times M has run. */
    node_id steps; /* The steps taken are this plus `more_steps`. */
    int more_steps;
    node_id stack[FXYT_MAX_STACK];
};

struct paths {
    struct path at[DEPTHS]; /* By stack depth. */
};

struct unroller {
    const struct fxyt_code *code;
    struct graph *graph;
    int commands_run; /* Counted against MAX_COMMANDS_RUN. */
    int endings; /* How many divisions may end a cell early, in black or red, by a zero divisor. */
    node_id red; /* 1 in the cells that they end in red. */
    node_id failures[ON_ALL + 1]; /* Kept apart by axes, so that each can be hoisted. */
};

static node_id binary(struct unroller *u, enum op op, node_id a, node_id b)
{
    return graph_binary(u->graph, op, a, b);
}

static node_id number(struct unroller *u, int32_t value)
{
    return graph_constant(u->graph, value);
}

static bool gave_up(const struct unroller *u)
{
    return u->graph->full || u->commands_run > MAX_COMMANDS_RUN;
}

static void fail(struct unroller *u, node_id cells)
{
    node_id *failures = &u->failures[u->graph->nodes[cells].axes];
    *failures = binary(u, OP_OR, *failures, cells);
}

static void fail_if(struct unroller *u, node_id guard, node_id condition)
{
    fail(u, binary(u, OP_AND, guard, condition));
}

static void fail_path(struct unroller *u, struct path *path)
{
    fail(u, path->guard);
    path->guard = NODE_ZERO;
}

/* Steps only grow, so it is enough to ask this where a cell ends. */
static node_id out_of_steps(struct unroller *u, const struct path *path)
{
    return binary(u, OP_LESS, number(u, FXYT_MAX_STEPS - path->more_steps), path->steps);
}

/* A zero divisor fails a cell in mode 0. In the other modes it takes the cell off the path. */
static void check_divisor(struct unroller *u, struct path *path, node_id divisor)
{
    node_id zero = binary(u, OP_AND, path->guard, binary(u, OP_EQUAL, divisor, NODE_ZERO));
    if (zero == NODE_ZERO)
        return;
    fail_if(u, zero, binary(u, OP_EQUAL, path->mode, NODE_ZERO));
    if (path->mode == NODE_ZERO)
        return;
    fail_if(u, zero, out_of_steps(u, path));
    node_id red_mode = binary(u, OP_EQUAL, path->mode, number(u, FXYT_MODE_RED));
    u->red = binary(u, OP_OR, u->red, binary(u, OP_AND, zero, red_mode));
    path->guard = binary(u, OP_AND, path->guard, binary(u, OP_UNEQUAL, divisor, NODE_ZERO));
    u->endings++;
}

static node_id arithmetic(struct unroller *u, struct path *path, enum op op, node_id a, node_id b)
{
    if (op == OP_DIV || op == OP_MOD)
        check_divisor(u, path, b);
    if (op == OP_ADD)
        fail_if(u, path->guard, binary(u, OP_ADD_OVERFLOWS, a, b));
    if (op == OP_SUB)
        fail_if(u, path->guard, binary(u, OP_SUB_OVERFLOWS, a, b));
    if (op == OP_MUL)
        fail_if(u, path->guard, binary(u, OP_MUL_OVERFLOWS, a, b));
    if (op == OP_DIV)
        fail_if(u, path->guard,
                binary(u, OP_AND, binary(u, OP_EQUAL, a, number(u, INT32_MIN)),
                       binary(u, OP_EQUAL, b, number(u, -1))));
    return binary(u, op, a, b);
}

static node_id append_digit(struct unroller *u, const struct path *path, node_id a, int digit)
{
    struct range allowed = range_before_digit(digit);
    fail_if(u, path->guard, binary(u, OP_LESS, a, number(u, (int32_t)allowed.low)));
    fail_if(u, path->guard, binary(u, OP_LESS, number(u, (int32_t)allowed.high), a));
    return binary(u, OP_DIGIT, a, number(u, digit));
}

/* `operands` is the deepest value that the command pops, and where its results go. */
static void execute(struct unroller *u, struct path *path, char command, node_id *operands)
{
    node_id moved;
    switch (command) {
    case 'X':
        operands[0] = NODE_X;
        break;
    case 'Y':
        operands[0] = NODE_Y;
        break;
    case 'T':
        operands[0] = NODE_T;
        break;
    case 'N':
        operands[0] = NODE_ZERO;
        break;
    case '!':
        operands[0] = binary(u, OP_EQUAL, operands[0], NODE_ZERO);
        break;
    case 'C':
        operands[0] = binary(u, OP_CLIP, operands[0], number(u, 255));
        break;
    case '>':
        operands[0] = binary(u, OP_LESS, operands[1], operands[0]);
        break;
    case 'D':
        operands[1] = operands[0];
        break;
    case 'P':
        break;
    case 'S':
        moved = operands[0];
        operands[0] = operands[1];
        operands[1] = moved;
        break;
    case 'R':
        moved = operands[0];
        operands[0] = operands[1];
        operands[1] = operands[2];
        operands[2] = moved;
        break;
    case 'F':
        fail_if(u, path->guard, binary(u, OP_LESS, operands[0], NODE_ZERO));
        break;
    case 'M':
        fail_if(u, path->guard, binary(u, OP_EQUAL, path->mode, number(u, FXYT_MODE_RED)));
        path->mode = binary(u, OP_ADD, path->mode, NODE_ONE);
        break;
    case 'W':
    case ']': /* A loop's own `]` is not run here. */
        fail_path(u, path);
        break;
    default:
        operands[0] = isdigit((unsigned char)command)
                          ? append_digit(u, path, operands[0], command - '0')
                          : arithmetic(u, path, op_of_command(command), operands[0], operands[1]);
    }
}

/* In the cells of `where`, gives `into` the state of `from`. The guard is left to the caller. */
static void overlay(struct unroller *u, struct path *into, const struct path *from, int depth,
                    node_id where)
{
    if (into->guard == NODE_ZERO) {
        *into = *from;
        into->guard = NODE_ZERO;
        return;
    }
    for (int i = 0; i < depth; i++)
        into->stack[i] = graph_select(u->graph, where, from->stack[i], into->stack[i]);
    into->mode = graph_select(u->graph, where, from->mode, into->mode);
    node_id steps = binary(u, OP_ADD, from->steps, number(u, from->more_steps - into->more_steps));
    into->steps = graph_select(u->graph, where, steps, into->steps);
}

static int count_paths(const struct paths *paths)
{
    int count = 0;
    for (int depth = 0; depth < DEPTHS; depth++)
        if (paths->at[depth].guard != NODE_ZERO)
            count++;
    return count;
}

static void run_commands(struct unroller *u, struct paths *paths, int from, int to, int nesting);

/* Takes the cells of `entry`, which has just popped `count`, through the loop at `open`. */
static struct paths run_loop(struct unroller *u, const struct path *entry, int entry_depth,
                             node_id count, int open, int nesting)
{
    int close = u->code->partner[open], endings_before = u->endings;
    bool closed = close < u->code->length;
    struct paths inside = {0}, after = {0};
    inside.at[entry_depth] = *entry;
    node_id ran = NODE_ONE; /* Whether a cell's count took it through the latest round. */

    for (int round = 0; count_paths(&inside) && !gave_up(u); round++) {
        /* A loop with no `]` runs at most once. */
        node_id again =
            closed || round == 0 ? binary(u, OP_LESS, number(u, round), count) : NODE_ZERO;
        for (int depth = 0; depth < DEPTHS; depth++) {
            struct path *path = &inside.at[depth], *result = &after.at[depth];
            if (path->guard == NODE_ZERO)
                continue;
            /* If the path still has every cell that entered and whose count got it this far, the
             * count alone can serve as the condition, which makes for fewer nodes. */
            bool by_count_alone = path->guard == binary(u, OP_AND, entry->guard, ran);
            node_id leaving = binary(u, OP_AND, path->guard, binary(u, OP_XOR, again, NODE_ONE));
            if (leaving != NODE_ZERO) {
                /* Cells that go on are overlaid too, harmlessly: their last round will win. */
                overlay(u, result, path, depth, by_count_alone ? ran : path->guard);
                result->guard = binary(u, OP_OR, result->guard, leaving);
            }
            path->guard = binary(u, OP_AND, by_count_alone ? entry->guard : path->guard, again);
            if (nesting == FXYT_MAX_LOOPS || out_of_steps(u, path) == NODE_ONE)
                fail_path(u, path);
        }
        ran = again;
        if (count_paths(&inside))
            run_commands(u, &inside, open + 1, close, nesting + 1);
        for (int depth = 0; depth < DEPTHS; depth++)
            if (closed)
                inside.at[depth].more_steps++; /* The `]`. */
    }

    /* With one way out and no early ending, every cell that entered has left by it or failed, so
     * the entry's guard can replace the OR of all the rounds' guards. */
    if (count_paths(&after) == 1 && u->endings == endings_before)
        for (int depth = 0; depth < DEPTHS; depth++)
            if (after.at[depth].guard != NODE_ZERO)
                after.at[depth].guard = entry->guard;
    return after;
}

static void join(struct unroller *u, struct paths *into, const struct paths *from)
{
    for (int depth = 0; depth < DEPTHS; depth++) {
        const struct path *path = &from->at[depth];
        if (path->guard == NODE_ZERO)
            continue;
        overlay(u, &into->at[depth], path, depth, path->guard);
        into->at[depth].guard = binary(u, OP_OR, into->at[depth].guard, path->guard);
    }
}

static void run_commands(struct unroller *u, struct paths *paths, int from, int to, int nesting)
{
    for (int at = from; at < to && !gave_up(u); at++, u->commands_run++) {
        char command = u->code->commands[at];
        struct stack_effect effect = fxyt_stack_effect(command);
        struct paths next = {0};
        for (int depth = 0; depth < DEPTHS; depth++) {
            struct path *path = &paths->at[depth];
            int base = depth - effect.pops;
            if (path->guard == NODE_ZERO)
                continue;
            if (base < 0 || base + effect.pushes > FXYT_MAX_STACK) {
                fail_path(u, path);
            } else if (command == '[') {
                path->more_steps++;
                struct paths after = run_loop(u, path, base, path->stack[base], at, nesting);
                join(u, &next, &after);
            } else {
                execute(u, path, command, path->stack + base);
                path->more_steps++;
                next.at[base + effect.pushes] = *path;
            }
        }
        *paths = next;
        if (command == '[')
            at = u->code->partner[at];
    }
}

bool unroll(const struct fxyt_code *code, struct graph *graph, struct outputs *outputs)
{
    graph_init(graph);
    struct unroller u = {.code = code, .graph = graph};
    struct paths paths = {.at[0].guard = NODE_ONE};
    run_commands(&u, &paths, 0, code->length, 0);

    *outputs = (struct outputs){.channels[0] = binary(&u, OP_MUL, u.red, number(&u, 255))};
    /* Unless a division ended cells early, the first path is the default, and needs no select. */
    bool covers_all = !u.endings;
    for (int depth = 0; depth < DEPTHS; depth++) {
        const struct path *path = &paths.at[depth];
        if (path->guard == NODE_ZERO)
            continue;
        fail_if(&u, path->guard, out_of_steps(&u, path));
        for (int i = 0; i < 3; i++) {
            node_id value = depth - 3 + i < 0 ? NODE_ZERO : path->stack[depth - 3 + i];
            outputs->channels[i] = graph_select(graph, covers_all ? NODE_ONE : path->guard, value,
                                                outputs->channels[i]);
        }
        covers_all = false;
    }

    /* A channel is outside 0..255 just when it has a bit above the lowest eight. */
    node_id stray_bits = NODE_ZERO;
    for (int i = 0; i < 3; i++)
        if (!range_within_at_each_t(graph, outputs->channels[i], 0, 255))
            stray_bits = binary(&u, OP_OR, stray_bits, outputs->channels[i]);
    fail(&u, binary(&u, OP_AND, stray_bits, number(&u, ~255)));
    for (int axes = 0; axes <= ON_ALL; axes++)
        outputs->failure = binary(&u, OP_OR, outputs->failure, u.failures[axes]);
    return !gave_up(&u);
}
