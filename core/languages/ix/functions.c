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

FUNCTION(run_dup)
{
    double top = ix_peek(m);
    int32_t copies = 1;
    if (call->argument.size)
        copies = call->has_number && call->number >= 1 ? to_int(call->number) : 0;
    for (; copies > 0 && ix_work(m, 1); copies--)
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

FUNCTION(run_curve)
{
    double (*curve)(double) = call->function->curve;
    double input = ix_pop(m);
    uint64_t bits;
    memcpy(&bits, &input, sizeof bits);
    struct curve_memo *memo =
        &m->memos[(bits ^ (uintptr_t)curve) * UINT64_C(0x9e3779b97f4a7c15) >> (64 - IX_MEMO_BITS)];
    if (memo->curve != curve || memo->input != input)
        *memo = (struct curve_memo){curve, input, curve(input)};
    double value = memo->output;
    value = call->function->variant == MAGNITUDE ? fabs(value) : value;
    ix_push(m, call->has_number ? value * call->number : value);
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

FUNCTION(run_copyline)
{
    const double *slots = m->slots;
    double stride = slots[SLOT_w] * 4, from_row = stride * ix_pop(m), to_row = stride * ix_pop(m);
    for (int64_t j = 0; (double)j < stride && ix_work(m, 2); j++) {
        double from = from_row + (double)j + slots[SLOT_roff],
               to = to_row + (double)j + slots[SLOT_woff];
        from = is_set(slots[SLOT_rwrap]) ? wrap(from, m->length) : from;
        to = is_set(slots[SLOT_wwrap]) ? wrap(to, m->length) : to;
        if (ix_is_index(m, to))
            m->out[(int32_t)to] = ix_is_index(m, from) ? m->source[(int32_t)from] : 0;
    }
}

/* clang-format off */
static double sine(double turns)    { return sin(TAU * turns); }
static double cosine(double turns)  { return cos(TAU * turns); }
static double tangent(double turns) { return tan(TAU * turns); }
static double square(double value)  { return value * value; }
static double cube(double value)    { return value * value * value; }
/* clang-format on */

static const struct function functions[] = {
    {"break", run_stop, .variant = IX_PIXEL_DONE},
    {"halt", run_stop, .variant = IX_HALTED},
    {"dup", .run = run_dup},
    {"clear", .run = run_clear},
    {"swap", .run = run_swap},
    {"swizzle", .run = run_swizzle},
    {"blend", .run = run_blend},
    {"randf", .run = run_random},
    {"rand8", run_random, .variant = 256},
    {"rand16", run_random, .variant = 65536},
    {"abs", .run = run_abs},
    {"round", .run = run_round},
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
    {"pack", run_pack, .default_argument = "r5g6b5"},
    {"unpack", run_unpack, .default_argument = "b5g6r5"},
    {"loadvsh", .run = run_loadvsh},
    {"fromhsv", .run = run_fromhsv},
    {"samplex", run_sample, .variant = ALONG_X},
    {"sampley", run_sample, .variant = ALONG_Y},
    {"samplexy", run_sample, .variant = ALONG_X | ALONG_Y},
    {"copyline", .run = run_copyline},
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
