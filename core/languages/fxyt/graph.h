/* The optimiser's intermediate representation: a directed acyclic graph of pure values, which is
 * static single assignment (SSA) form with selects in the place of branches and phi nodes.
 *
 * The passes run as each node is asked for: fold.c looks for a simpler node, range.c bounds the
 * value, divide.c picks a cheaper division, and graph.c finds an equal node. So a node's inputs
 * always come before it: ids are in topological order.
 *
 * A node's range, and so every rewrite, holds in the cells that reach its command without having
 * failed or ended. Elsewhere it may hold anything: unroll.c never lets that reach a result. */
#pragma once

#include "core/languages/fxyt/op.h"

/* Bounds compile time and memory. A program that needs more runs on the batch machine. */
enum { GRAPH_MAX_NODES = 16384 };

typedef uint16_t node_id;
/* Every graph starts with these. Unused inputs are NODE_ZERO. */
enum { NODE_ZERO, NODE_ONE, NODE_X, NODE_Y, NODE_T };

/* A set of the coordinates x, y and t. */
enum axes { ON_X = 1, ON_Y = 2, ON_T = 4, ON_ALL = 7 };

/* Both ends are included. */
struct range {
    int64_t low, high;
};

struct node {
    uint8_t op;   /* An enum op. */
    uint8_t axes; /* The coordinates that the value depends on. */
    node_id inputs[3];
    struct range range; /* Within 32 bits. A constant's value is either end. */
};

struct graph {
    int count;
    bool full; /* A node was refused, so the graph is of no use. */
    /* A hash table, at most half full. A slot holds an id plus one, or zero if it is free. */
    node_id by_hash[2 * GRAPH_MAX_NODES];
    struct node nodes[GRAPH_MAX_NODES];
};

void graph_init(struct graph *graph);

/* Each returns a node with the value asked for, which may be an old or a simpler one. When there is
 * no space for a new node, they set `full` and return NODE_ZERO. */
node_id graph_constant(struct graph *graph, int32_t value);
node_id graph_binary(struct graph *graph, enum op op, node_id a, node_id b);
node_id graph_select(struct graph *graph, node_id condition, node_id chosen, node_id otherwise);

static inline bool node_is_constant(const struct node *node)
{
    return node->op == OP_CONSTANT;
}

static inline bool range_within(struct range range, int64_t low, int64_t high)
{
    return range.low >= low && range.high <= high;
}

/* The values a for which 10a + digit fits in 32 bits. */
static inline struct range range_before_digit(int digit)
{
    return (struct range){((int64_t)INT32_MIN - digit) / 10, (INT32_MAX - digit) / 10};
}

/* The passes. Each looks at a `node` that is not yet in the graph. */

/* Returns true with an equal, simpler value in `simpler`. */
bool fold_node(struct graph *graph, const struct node *node, node_id *simpler);
/* Bounds the value from its inputs' bounds. */
struct range range_of_node(const struct graph *graph, const struct node *node);
/* The same for a binary operation, before its result is cut to 32 bits. `square` says that the two
 * inputs are one value. */
struct range range_of_op(enum op op, struct range a, struct range b, bool square);
struct range range_cut_to_32_bits(struct range exact);
/* The least range that holds both. */
struct range range_hull(struct range a, struct range b);
/* Whether a value stays within bounds, judging each t apart. That finds bounds which hold only
 * because two inputs move together, as in (a % t) * 255 / t. */
bool range_within_at_each_t(const struct graph *graph, node_id id, int64_t low, int64_t high);
/* Changes a division or remainder into the cheapest operation with the same value. */
void cheapen_division(struct graph *graph, struct node *node);
