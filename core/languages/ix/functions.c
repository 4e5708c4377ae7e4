#include "core/languages/ix/functions.h"

#include "core/base/random.h"
#include "core/languages/ix/blend.h"
#include "core/languages/ix/meta.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

/* Values of a function's `variant`: the first for the curves, the others for sampling. */
enum { MAGNITUDE = 1, ALONG_X = 1, ALONG_Y = 2 };

#define FUNCTION(name)                     \
    static void name(struct ix_machine *m, \
                     const struct ix_instruction *call __attribute__((unused)))

FUNCTION(run_stop)
{
    m->state = MAX(m->state, (enum ix_state)call->function->variant);
}

static int32_t copies_for_dup(const struct ix_instruction *call)
{
    if (!call->argument.size)
        return 1;
    return call->has_number && call->number >= 1 ? MAX(to_int(call->number), 0) : 0;
}

FUNCTION(run_dup)
{
    double top = ix_peek(m);
    for (int32_t copies = copies_for_dup(call); copies > 0 && ix_work(m, 1); copies--)
        ix_push(m, top);
}

FUNCTION(run_clear)
{
    m->depth = 0;
}

FUNCTION(run_swap)
{
    double b = ix_pop(m), a = ix_pop(m);
    ix_push(m, b);
    ix_push(m, a);
}

FUNCTION(run_swizzle)
{
    double was[10]; /* The top of the stack, as far down as a digit can name. */
    for (int depth = 0; depth < COUNT_OF(was); depth++)
        was[depth] = depth < m->depth ? to_int(m->stack[m->depth - 1 - depth]) : 0;
    for (int depth = 0; depth < m->depth && (size_t)depth < call->argument.size; depth++) {
        char from = call->argument.data[depth];
        m->stack[m->depth - 1 - depth] = was[isdigit((unsigned char)from) ? from - '0' : 0];
    }
}

FUNCTION(run_blend)
{
    m->blend = call->slot;
}

FUNCTION(run_random)
{
    double fraction = random_fraction(&m->random);
    ix_push(m, call->function->variant ? to_int(fraction * call->function->variant) : fraction);
}

FUNCTION(run_abs)
{
    ix_push(m, fabs(ix_pop(m)));
}

FUNCTION(run_round)
{
    double value = ix_pop(m), below = floor(value);
    ix_push(m, to_int(below + (value - below >= 0.5)));
}

static inline double curve_value(struct ix_machine *m, const struct ix_instruction *call,
                                 double input)
{
    double (*curve)(double) = call->function->curve;
    uint64_t bits;
    memcpy(&bits, &input, sizeof bits);
    struct curve_memo *memo =
        &m->memos[(bits ^ (uintptr_t)curve) * UINT64_C(0x9e3779b97f4a7c15) >> (64 - IX_MEMO_BITS)];
    if (memo->curve != curve || memo->input != input)
        *memo = (struct curve_memo){curve, input, curve(input)};
    double value = memo->output;
    value = call->function->variant == MAGNITUDE ? fabs(value) : value;
    return call->has_number ? value * call->number : value;
}

FUNCTION(run_curve)
{
    ix_push(m, curve_value(m, call, ix_pop(m)));
}

void curve_apply(struct ix_machine *m, const struct ix_instruction *call, const double *inputs,
                 double *outputs, int count)
{
    for (int i = 0; i < count; i++)
        outputs[i] = curve_value(m, call, inputs[i]);
}

/* The variable and the width of the pair at `at` in an argument of pack or unpack. */
static double *field(struct ix_machine *m, struct span spec, size_t at, int *bits)
{
    *bits = at + 1 < spec.size && isdigit((unsigned char)spec.data[at + 1])
                ? spec.data[at + 1] - '0'
                : 0;
    return &m->slots[m->code->slots_by_letter[(uint8_t)spec.data[at]]];
}

FUNCTION(run_pack)
{
    uint32_t packed = 0;
    for (size_t at = 0; at < call->argument.size; at += 2) {
        int bits;
        int32_t value = to_int(*field(m, call->argument, at, &bits));
        packed = packed << bits | ((uint32_t)(value >> ((8 - bits) & 31)) & ((1U << bits) - 1));
    }
    ix_push(m, (int32_t)packed);
}

FUNCTION(run_unpack)
{
    int32_t packed = to_int(ix_pop(m));
    for (size_t at = 0; at < call->argument.size; at += 2) {
        int bits;
        double *variable = field(m, call->argument, at, &bits);
        *variable = (int32_t)(((uint32_t)packed & ((1U << bits) - 1)) << ((8 - bits) & 31));
        packed >>= bits;
    }
}

FUNCTION(run_loadvsh)
{
    const double *rgb = &m->slots[SLOT_r];
    double high = greatest(rgb[0], greatest(rgb[1], rgb[2])),
           low = least(rgb[0], least(rgb[1], rgb[2]));
    ix_push(m, high / 255);
    ix_push(m, high == 0 ? 0 : (high - low) / high);
    ix_push(m, meta_value(m, SLOT_hue));
}

FUNCTION(run_fromhsv)
{
    double hue = wrap(ix_pop(m) * 6, 6), s = ix_pop(m), v = ix_pop(m) * 255;
    hue = isnan(hue) ? 0 : hue;
    /* The usual conversion by sectors of the colour wheel, with its usual letters. */
    double f = hue - floor(hue), p = v * (1 - s), q = v * (1 - s * f), t = v * (1 - s * (1 - f));
    const double sectors[6][3] = {{v, t, p}, {q, v, p}, {p, v, t}, {p, q, v}, {t, p, v}, {v, p, q}};
    for (int i = 0; i < 3; i++)
        m->slots[SLOT_r + i] = s <= 0 ? v : sectors[(int)hue][i];
}

FUNCTION(run_sample)
{
    const double *slots = m->slots;
    double left = call->function->variant & ALONG_X ? ix_pop(m) : 0;
    double up = call->function->variant & ALONG_Y ? ix_pop(m) : 0;
    ix_sample(m, to_int(slots[SLOT_w] * 4 * to_int(wrap(slots[SLOT_y] - up, slots[SLOT_h])) +
                        4.0 * to_int(wrap(slots[SLOT_x] - left, slots[SLOT_w]))));
}

/* How many bytes from `index` on are all inside the picture, or all outside it. */
static double bytes_on_same_side(const struct ix_machine *m, double index)
{
    if (index < 0)
        return -index;
    return index < m->length ? m->length - index : INFINITY;
}

/* As if byte by byte, upward. Under $recur, that reads what it has just written. */
static void copy_upward(uint8_t *to, const uint8_t *from, size_t count)
{
    if ((uintptr_t)to - (uintptr_t)from >= count || to == from)
        memmove(to, from, count);
    else
        for (size_t i = 0; i < count; i++)
            to[i] = from[i];
}

/* The language copies a byte at a time. With whole numbers, the bytes between one end of the
 * picture and the next can go together. */
FUNCTION(run_copyline)
{
    enum { BYTES_PER_WORK = 16 };
    const double *slots = m->slots;
    double stride = slots[SLOT_w] * 4, from_row = stride * ix_pop(m), to_row = stride * ix_pop(m);
    bool are_whole = is_int(stride) && is_int(from_row) && is_int(to_row) &&
                     is_int(slots[SLOT_roff]) && is_int(slots[SLOT_woff]);
    for (int64_t j = 0, count = 1; (double)j < stride; j += count) {
        double from = from_row + (double)j + slots[SLOT_roff],
               to = to_row + (double)j + slots[SLOT_woff];
        from = is_set(slots[SLOT_rwrap]) ? wrap(from, m->length) : from;
        to = is_set(slots[SLOT_wwrap]) ? wrap(to, m->length) : to;
        if (are_whole)
            count = (int64_t)least(stride - (double)j,
                                   least(bytes_on_same_side(m, from), bytes_on_same_side(m, to)));
        if (!ix_work(m, 2 + count / BYTES_PER_WORK))
            return;
        if (ix_is_index(m, to) && ix_is_index(m, from))
            copy_upward(m->out + (int32_t)to, m->source + (int32_t)from, (size_t)count);
        else if (ix_is_index(m, to))
            memset(m->out + (int32_t)to, 0, (size_t)count);
    }
}

/* clang-format off */
static double sine(double turns)    { return sin(TAU * turns); }
static double cosine(double turns)  { return cos(TAU * turns); }
static double tangent(double turns) { return tan(TAU * turns); }
static double square(double value)  { return value * value; }
static double cube(double value)    { return value * value * value; }
/* clang-format on */

#define SAMPLES .reads = SLOT_BIT(SLOT_x) | SLOT_BIT(SLOT_y), .writes = COLOUR_SLOTS

static const struct function functions[] = {
    {"break", run_stop, .variant = IX_PIXEL_DONE, .kind = CALL_BREAK},
    {"halt", run_stop, .variant = IX_HALTED, .kind = CALL_IN_ORDER},
    {"dup", .run = run_dup, .kind = CALL_DUP},
    {"clear", .run = run_clear, .kind = CALL_CLEAR},
    {"swap", .run = run_swap, .pops = 2, .pushes = 2},
    {"swizzle", .run = run_swizzle},
    {"blend", .run = run_blend, .kind = CALL_BLEND},
    {"randf", .run = run_random, .kind = CALL_RANDOM, .pushes = 1},
    {"rand8", run_random, .variant = 256, .kind = CALL_RANDOM, .pushes = 1},
    {"rand16", run_random, .variant = 65536, .kind = CALL_RANDOM, .pushes = 1},
    {"abs", .run = run_abs, .pops = 1, .pushes = 1},
    {"round", .run = run_round, .pops = 1, .pushes = 1},
    {"sin", run_curve, .curve = sine},
    {"cos", run_curve, .curve = cosine},
    {"tan", run_curve, .curve = tangent},
    {"sqrt", run_curve, .curve = sqrt},
    {"pow2", run_curve, .curve = square},
    {"pow3", run_curve, .curve = cube},
    {"abssin", run_curve, sine, .variant = MAGNITUDE},
    {"abscos", run_curve, cosine, .variant = MAGNITUDE},
    {"abstan", run_curve, tangent, .variant = MAGNITUDE},
    {"abssqrt", run_curve, sqrt, .variant = MAGNITUDE},
    {"abspow2", run_curve, square, .variant = MAGNITUDE},
    {"abspow3", run_curve, cube, .variant = MAGNITUDE},
    {"pack", run_pack, .default_argument = "r5g6b5", .pushes = 1},
    {"unpack", run_unpack, .default_argument = "b5g6r5", .pops = 1},
    {"loadvsh", .run = run_loadvsh, .pushes = 3, .reads = COLOUR_SLOTS},
    {"fromhsv", .run = run_fromhsv, .pops = 3, .writes = COLOUR_SLOTS},
    {"samplex", run_sample, .variant = ALONG_X, .pops = 1, SAMPLES},
    {"sampley", run_sample, .variant = ALONG_Y, .pops = 1, SAMPLES},
    {"samplexy", run_sample, .variant = ALONG_X | ALONG_Y, .pops = 2, SAMPLES},
    {"copyline", .run = run_copyline, .kind = CALL_IN_ORDER},
};

const struct function *function_selected_by(struct span word)
{
    const struct function *found = NULL;
    int matches = 0;
    for (const struct function *function = functions; function < functions + COUNT_OF(functions);
         function++) {
        if (span_is(word, function->name))
            return function;
        if (word.size <= strlen(function->name) &&
            !strncasecmp(word.data, function->name, word.size)) {
            found = function;
            matches++;
        }
    }
    return matches == 1 ? found : NULL;
}

void function_read_argument(struct ix_instruction *call)
{
    call->slot = blend_named(call->argument);
    if (!call->argument.size)
        return;
    /* strtod() takes just the numbers wanted, once words and hexadecimal are kept from it. It stops
     * by itself at the white space or bracket that ends an argument. */
    const char *text = call->argument.data, *digits = text + (*text == '+' || *text == '-');
    const char *first_digit = *digits == '.' ? digits + 1 : digits;
    call->has_number = isdigit((unsigned char)*first_digit);
    if (call->has_number)
        call->number = strncasecmp(digits, "0x", 2) ? strtod(text, NULL) : 0;
}

struct call_effect call_effect(const struct ix_code *code, const struct ix_instruction *call,
                               int depth)
{
    const struct function *function = call->function;
    struct call_effect effect = {MAX(depth - function->pops, 0) + function->pushes, function->reads,
                                 function->writes};
    if (function->curve)
        effect.depth = MAX(depth, 1);
    else if (function->kind == CALL_DUP)
        effect.depth = depth + MIN(copies_for_dup(call), IX_MAX_STACK);
    else if (function->kind == CALL_CLEAR)
        effect.depth = 0;
    slot_set *named = function->run == run_pack ? &effect.reads : &effect.writes;
    for (size_t at = 0; function->default_argument && at < call->argument.size; at += 2)
        *named |= SLOT_BIT(code->slots_by_letter[(uint8_t)call->argument.data[at]]);
    return effect;
}
