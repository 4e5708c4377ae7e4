#include "core/languages/fxyt/expression.h"

#include <ctype.h>
#include <string.h>

enum { ZERO = 0, MAX_COMMANDS_RUN = 4 * FXYT_MAX_STEPS, MAX_ENDINGS = 8, TOP = FXYT_MAX_STACK - 1 };

/* The top is always in the last place, with zeros below the bottom, as for a missing colour. So two
 * stacks of different depths can be merged place by place. */
struct stack {
    int terms[FXYT_MAX_STACK];
};

struct builder {
    const struct fxyt_code *code;
    struct expressions *out;
    struct stack stack;
    bool gave_up;
    int commands_run, mode;
    int conditions; /* How many bodies that only some cells enter are open. */
    int ending_count;
    struct {
        int condition, mode;
    } endings[MAX_ENDINGS]; /* The divisions by zero that may end a cell. */
};

static int add_term(struct builder *b, struct term term)
{
    struct expressions *out = b->out;
    for (int id = 0; id < out->count; id++) {
        const struct term *old = &out->terms[id];
        if (old->kind == term.kind && old->range.low == term.range.low &&
            !memcmp(old->inputs, term.inputs, sizeof term.inputs))
            return id;
    }
    b->gave_up |= out->count == EXPRESSIONS_MAX;
    if (b->gave_up)
        return ZERO;
    out->terms[out->count] = term;
    return out->count++;
}

static int number(struct builder *b, int64_t value)
{
    b->gave_up |= value < INT32_MIN || value > INT32_MAX;
    return add_term(b, (struct term){TERM_NUMBER, .range = {value, value}});
}

static struct range range_of(const struct builder *b, int id)
{
    return b->out->terms[id].range;
}

static bool is_number(const struct builder *b, int id)
{
    return b->out->terms[id].kind == TERM_NUMBER;
}

static int binary(struct builder *b, char command, int left, int right)
{
    enum op op = op_of_command(command);
    struct range first = range_of(b, command == '>' ? right : left);
    struct range second = range_of(b, command == '>' ? left : right);
    /* What is the same in every cell is worked out, as a loop's counter would be long otherwise. */
    if (is_number(b, left) && is_number(b, right))
        return number(b, op_apply(op, first.low, second.low, 0));
    struct range range = range_cut_to_32_bits(range_of_op(op, first, second, left == right));
    return add_term(b, (struct term){command, 2, {left, right}, range});
}

static int unary(struct builder *b, char command, int input)
{
    return add_term(b, (struct term){command, 1, {input}, {0, command == 'C' ? 255 : 1}});
}

static int choice(struct builder *b, int condition, int chosen, int otherwise)
{
    struct range both = range_hull(range_of(b, chosen), range_of(b, otherwise));
    if (chosen == otherwise)
        return chosen;
    return add_term(b, (struct term){TERM_CHOICE, 3, {condition, chosen, otherwise}, both});
}

static void push(struct builder *b, int id)
{
    memmove(b->stack.terms, b->stack.terms + 1, TOP * sizeof(int));
    b->stack.terms[TOP] = id;
}

static int pop(struct builder *b)
{
    int id = b->stack.terms[TOP];
    memmove(b->stack.terms + 1, b->stack.terms, TOP * sizeof(int));
    b->stack.terms[0] = ZERO;
    return id;
}

static void note_division(struct builder *b, int divisor)
{
    struct range range = range_of(b, divisor);
    if (!b->mode || range.low > 0 || range.high < 0)
        return;
    b->gave_up |= b->conditions > 0 || b->ending_count == MAX_ENDINGS;
    if (b->gave_up)
        return;
    b->endings[b->ending_count].condition = binary(b, '=', divisor, ZERO);
    b->endings[b->ending_count++].mode = b->mode;
}

/* Returns the index of the last digit that it took. */
static int push_number(struct builder *b, int at)
{
    const char *commands = b->code->commands;
    int64_t value = 0;
    while (at + 1 < b->code->length && isdigit((unsigned char)commands[at + 1]) &&
           value <= INT32_MAX)
        value = 10 * value + (commands[++at] - '0');
    push(b, number(b, value));
    return at;
}

static void execute(struct builder *b, char command)
{
    int operands[3] = {0};
    for (int i = fxyt_stack_effect(command).pops - 1; i >= 0; i--)
        operands[i] = pop(b);
    if (strchr("XYT", command)) {
        push(b, add_term(b, (struct term){command, .range = {0, FXYT_SIDE - 1}}));
    } else if (strchr("DSR", command)) {
        const char *order = command == 'D' ? "00" : command == 'S' ? "10" : "120";
        for (; *order; order++)
            push(b, operands[*order - '0']);
    } else if (command == '!' || command == 'C') {
        push(b, unary(b, command, operands[0]));
    } else if (command == 'M') {
        b->mode++;
        b->gave_up |= b->conditions > 0;
    } else if (isdigit((unsigned char)command)) {
        int tens = binary(b, '*', operands[0], number(b, 10));
        push(b, command == '0' ? tens : binary(b, '+', tens, number(b, command - '0')));
    } else if (!strchr("PFW]", command)) { /* The last two fail any cell that reaches them. */
        if (command == '/' || command == '%')
            note_division(b, operands[1]);
        push(b, binary(b, command, operands[0], operands[1]));
    }
}

static void run(struct builder *b, int from, int to, int nesting);

static void run_loop(struct builder *b, int open, int nesting)
{
    int count = pop(b), close = b->code->partner[open];
    struct range rounds = range_of(b, count);
    int64_t most = close < b->code->length ? rounds.high : MIN(rounds.high, 1);
    if (most <= 0)
        return;
    b->gave_up |= nesting == FXYT_MAX_LOOPS || (most > 1 && rounds.low < most);
    if (rounds.low > 0) {
        for (int64_t round = 0; round < most && !b->gave_up; round++)
            run(b, open + 1, close, nesting + 1);
        return;
    }
    int condition = range_within(rounds, 0, 1) ? count : binary(b, '>', count, ZERO);
    struct stack skipped = b->stack;
    b->conditions++;
    run(b, open + 1, close, nesting + 1);
    b->conditions--;
    for (int i = 0; i < FXYT_MAX_STACK; i++)
        b->stack.terms[i] = choice(b, condition, b->stack.terms[i], skipped.terms[i]);
}

static void run(struct builder *b, int from, int to, int nesting)
{
    b->gave_up |= ++b->commands_run > MAX_COMMANDS_RUN;
    for (int at = from; at < to && !b->gave_up; at++, b->commands_run++) {
        char command = b->code->commands[at];
        if (command == '[') {
            run_loop(b, at, nesting);
            at = b->code->partner[at];
        } else if (command == 'N') {
            at = push_number(b, at);
        } else {
            execute(b, command);
        }
    }
}

bool expressions_build(struct expressions *out, const struct fxyt_code *code)
{
    struct builder b = {.code = code, .out = out};
    out->count = 0;
    number(&b, 0); /* It is ZERO. */
    run(&b, 0, code->length, 0);
    for (int channel = 0; channel < 3; channel++) {
        int id = b.stack.terms[FXYT_MAX_STACK - 3 + channel];
        for (int i = b.ending_count - 1; i >= 0; i--) {
            bool is_lit = channel == 0 && b.endings[i].mode == FXYT_MODE_RED;
            id = choice(&b, b.endings[i].condition, number(&b, is_lit ? 255 : 0), id);
        }
        out->channels[channel] = id;
    }
    return !b.gave_up;
}
