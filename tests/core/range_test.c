/* Each rule that bounds a value, or that relies on a bound, against brute force. */
#include "core/base/random.h"
#include "tests/support/compiled.h"

#include <inttypes.h>
#include <stdlib.h>

/* A range no wider than this has each of its values tried. */
enum { NARROW = 6, ROUNDS = 6000 };

static int64_t clamp(int64_t value, int64_t low, int64_t high)
{
    return MAX(low, MIN(value, high));
}

/* Near a value at which some rule changes its mind, or else anywhere. */
static int64_t random_value(uint64_t *seed)
{
    /* The last two are where a square and ten times a number pass 32 bits. */
    static const int64_t edges[] = {
        0, 0, 0, 0, 0, 8, 256, SMALL_DIVIDEND, INT32_MAX, INT32_MAX, 46341, INT32_MAX / 10};
    int kind = random_below(seed, 4);
    int64_t size = kind == 0   ? INT64_C(1) << random_below(seed, 32)
                   : kind == 1 ? (uint32_t)random_next(seed) >> (1 + random_below(seed, 31))
                               : edges[random_below(seed, COUNT_OF(edges))];
    int64_t value = (random_below(seed, 2) ? size : -size) + random_below(seed, 5) - 2;
    return clamp(value, INT32_MIN, INT32_MAX);
}

/* Of two values at least: the graph makes a constant of anything that has one. */
static struct range random_range(uint64_t *seed)
{
    int kind = random_below(seed, 8);
    if (kind == 0)
        return (struct range){0, 1};
    int64_t from = random_value(seed);
    int64_t to = kind < 3 ? random_value(seed) : from + random_below(seed, 2 * NARROW) - NARROW;
    int64_t low = clamp(MIN(from, to), INT32_MIN, INT32_MAX - 1);
    return (struct range){low, clamp(MAX(from, to), low + 1, INT32_MAX)};
}

struct values {
    int count;
    int64_t at[16];
};

/* All of a narrow range. Of a wide one, its ends, the values around zero and a few others. */
static struct values values_in(struct range range, uint64_t *seed)
{
    struct values values = {0};
    if (range.high - range.low <= NARROW) {
        for (int64_t value = range.low; value <= range.high; value++)
            values.at[values.count++] = value;
        return values;
    }
    const int64_t wanted[] = {range.low, range.low + 1,      range.high - 1,    range.high, -1, 0,
                              1,         random_value(seed), random_value(seed)};
    for (int i = 0; i < COUNT_OF(wanted); i++)
        values.at[values.count++] = clamp(wanted[i], range.low, range.high);
    return values;
}

/* Starts a graph in which X, Y and T have random ranges, and picks a node's inputs: for each, its
 * own variable, a constant, or the input before it. */
static void pick_inputs(node_id inputs[3], uint64_t *seed)
{
    graph_init(&graph);
    for (int i = 0; i < 3; i++) {
        graph.nodes[NODE_X + i].range = random_range(seed);
        int kind = random_below(seed, 8);
        if (kind == 0 && i > 0)
            inputs[i] = inputs[i - 1];
        else if (kind == 1)
            inputs[i] = random_below(seed, 2) ? NODE_ONE : NODE_ZERO;
        else if (kind == 2 || kind == 3)
            inputs[i] = graph_constant(&graph, (int32_t)random_value(seed));
        else
            inputs[i] = (node_id)(NODE_X + i);
    }
}

/* The value of a node where X, Y and T are `cell`, as a kernel computes it. */
static int64_t evaluate(node_id id, const int64_t cell[3])
{
    const struct node *node = &graph.nodes[id];
    if (node_is_constant(node))
        return node->range.low;
    if (id >= NODE_X && id <= NODE_T)
        return cell[id - NODE_X];
    int64_t a = evaluate(node->inputs[0], cell), b = evaluate(node->inputs[1], cell);
    if (node->op == OP_DIV_SMALL || node->op == OP_MOD_SMALL)
        assert_true(llabs(a) < SMALL_DIVIDEND);
    return (int32_t)op_apply(node->op, a, b, evaluate(node->inputs[2], cell));
}

/* The exact value of `op` on `inputs`. Returns false for a cell that fails or ends at this command,
 * of which the graph promises nothing. */
static bool apply_plainly(enum op op, const node_id inputs[3], const int64_t cell[3],
                          int64_t *exact)
{
    int64_t b = evaluate(inputs[1], cell);
    *exact = op_apply(op, evaluate(inputs[0], cell), b, evaluate(inputs[2], cell));
    return *exact == (int32_t)*exact && (b != 0 || (op != OP_DIV && op != OP_MOD));
}

/* Asks the graph for `op` on `inputs`, and tries what it gives on each cell. `inner`, if not NULL,
 * is the sum that the first input was made from. Returns the number of cells compared. */
static int check_node(enum op op, const node_id inputs[3], const node_id *inner, uint64_t *seed)
{
    node_id made = op == OP_SELECT ? graph_select(&graph, inputs[0], inputs[1], inputs[2])
                                   : graph_binary(&graph, op, inputs[0], inputs[1]);
    struct range range = graph.nodes[made].range;
    assert_true(range.low <= range.high && range_within(range, INT32_MIN, INT32_MAX));

    struct values x = values_in(graph.nodes[NODE_X].range, seed);
    struct values y = values_in(graph.nodes[NODE_Y].range, seed);
    struct values t = values_in(graph.nodes[NODE_T].range, seed);
    int cells = x.count * y.count * (op == OP_SELECT ? t.count : 1), compared = 0;
    for (int i = 0; i < cells; i++) {
        const int64_t cell[] = {x.at[i % x.count], y.at[i / x.count % y.count],
                                t.at[i / x.count / y.count]};
        int64_t exact;
        if ((inner && !apply_plainly(OP_ADD, inner, cell, &exact)) ||
            !apply_plainly(op, inputs, cell, &exact))
            continue;
        int64_t got = evaluate(made, cell);
        if (got != exact || exact < range.low || exact > range.high)
            fail_msg("op %d of %" PRId64 " and %" PRId64 " is %" PRId64 "; the graph gives %" PRId64
                     ", in %" PRId64 "..%" PRId64,
                     op, evaluate(inputs[0], cell), evaluate(inputs[1], cell), exact, got,
                     range.low, range.high);
        compared++;
    }
    return compared;
}

/* These are only ever put in the place of a division, whose range they keep. */
static bool replaces_division(enum op op)
{
    return op == OP_DIV_SMALL || op == OP_MOD_SMALL || op == OP_SHIFT || op == OP_DIV_POW2;
}

TEST(every_operation_keeps_its_value_and_lies_in_its_range)
{
    uint64_t seed = 2;
    for (enum op op = 0; op <= OP_SELECT; op++) {
        if (replaces_division(op))
            continue;
        int compared = 0;
        for (int round = 0; round < ROUNDS; round++) {
            node_id inputs[3];
            pick_inputs(inputs, &seed);
            compared += check_node(op, inputs, NULL, &seed);
        }
        assert_true(compared > ROUNDS);
    }
}

TEST(choosing_one_or_zero_gives_the_condition_only_if_that_is_one_or_zero)
{
    uint64_t seed = 4;
    for (int low = -2; low <= 2; low++)
        for (int high = low + 1; high <= 3; high++) {
            graph_init(&graph);
            graph.nodes[NODE_X].range = (struct range){low, high};
            const node_id inputs[] = {NODE_X, NODE_ONE, NODE_ZERO};
            assert_true(check_node(OP_SELECT, inputs, NULL, &seed) > 0);
        }
}

TEST(constants_added_in_a_row_keep_their_sum)
{
    uint64_t seed = 3;
    int compared = 0;
    for (int round = 0; round < ROUNDS; round++) {
        node_id inner[3];
        pick_inputs(inner, &seed);
        const node_id inputs[3] = {graph_binary(&graph, OP_ADD, inner[0], inner[1]),
                                   graph_constant(&graph, (int32_t)random_value(&seed))};
        compared += check_node(round % 2 ? OP_ADD : OP_SUB, inputs, inner, &seed);
    }
    assert_true(compared > ROUNDS);
}

/* Too wide a range is never wrong, so brute force alone would let a rule be lost. */
TEST(ranges_are_as_tight_as_their_rules_allow)
{
    static const struct {
        const char *code;
        struct range range;
    } cases[] = {
        {"XN300-D*", {2025, 90000}}, {"XN5+D*", {25, 67600}}, {"XN128-D*", {0, 16384}},
        {"XN300-D*N400/", {5, 225}}, {"XN9+YN1+/", {0, 264}}, {"XN9+YN256-/", {-264, 0}},
        {"XN9-N7%", {0, 6}},         {"XYN300+%", {0, 255}},  {"XN9-YN2/&", {0, 127}},
        {"XYN2/&", {0, 127}},        {"XN9+Y|", {9, 511}},    {"XN9-Y^", {-256, 255}},
        {"XYN256+=", {0, 0}},        {"XYN256+<", {1, 1}},    {"XN9+C", {9, 255}},
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        struct range range = top_of(cases[i].code)->range;
        if (range.low != cases[i].range.low || range.high != cases[i].range.high)
            fail_msg("%s lies in %" PRId64 "..%" PRId64, cases[i].code, range.low, range.high);
    }
}

TEST(checks_that_cannot_fire_are_dropped)
{
    assert_true(unrolls("XN128-D*YN128-D*+TN1+/N256%"));
    assert_int_equal(outputs.failure, NODE_ZERO);
}

TEST(checks_that_can_just_fire_stay)
{
    assert_true(unrolls("XN2147483392+P"));
    assert_int_equal(outputs.failure, NODE_ZERO);
    assert_true(unrolls("XN2147483393+P"));
    assert_int_not_equal(outputs.failure, NODE_ZERO);
}

TEST(a_colour_that_is_in_range_at_each_t_is_not_checked)
{
    top_of("XY+TN1+%N255*TN1+/");
    assert_int_equal(outputs.failure, NODE_ZERO);
    /* This one is 256 only where t is 255. */
    top_of("XY+TN1+%N1+");
    assert_int_not_equal(outputs.failure, NODE_ZERO);
    top_of("XY+TN1+%N255*TN1+/TN=-");
    assert_int_not_equal(outputs.failure, NODE_ZERO);
}

MAIN(RUN(a_colour_that_is_in_range_at_each_t_is_not_checked),
     RUN(every_operation_keeps_its_value_and_lies_in_its_range),
     RUN(choosing_one_or_zero_gives_the_condition_only_if_that_is_one_or_zero),
     RUN(constants_added_in_a_row_keep_their_sum), RUN(ranges_are_as_tight_as_their_rules_allow),
     RUN(checks_that_cannot_fire_are_dropped), RUN(checks_that_can_just_fire_stay))
