/* A stack machine whose instruction pointer walks over the picture. At each step the pixel's colour
 * gives a group of instructions, and its param (params.h) picks one. Nothing is compiled ahead,
 * since a program may repaint itself. */
#include "core/languages/floater/machine.h"

#include "core/base/random.h"
#include "core/languages/floater/numbers.h"
#include "core/languages/floater/params.h"

#include <assert.h>

enum {
    STEPS_BETWEEN_CHECKS = 8192, /* Between calls of render_checkpoint(). */
    FIRST_STACK_CAPACITY = 1024, /* Doubling it must reach FLOATER_MAX_STACK exactly. */
};

struct machine {
    struct field *field;
    struct console *console;
    struct render_context *ctx;
    struct error *err;
    bool failed; /* `err` is set, and the run ends after this step. */
    double *stack;
    int64_t depth, capacity; /* Values in use, and allocated. */
    int64_t graphics_mode;   /* As the program set it, so perhaps not a valid one. */
    double log_base;         /* The natural logarithm of the base of EXP and LOG. */
    double angle_unit;       /* In radians. */
    uint64_t random;         /* The generator's state. */
    struct params params;
};

struct pointer {
    int x, y, dx, dy;
};

static bool grow_stack(struct machine *m)
{
    if (m->capacity == FLOATER_MAX_STACK)
        return error_set(m->err, "stack_overflow", "The stack grew past its limit of %d values.",
                         FLOATER_MAX_STACK);
    int64_t capacity = MAX(FIRST_STACK_CAPACITY, 2 * m->capacity);
    double *stack = render_realloc(m->ctx, m->stack, (size_t)capacity * sizeof *stack, m->err);
    if (!stack)
        return false;
    m->stack = stack;
    m->capacity = capacity;
    return true;
}

static inline void push(struct machine *m, double value)
{
    if (m->depth < m->capacity || grow_stack(m))
        m->stack[m->depth++] = value;
    else
        m->failed = true;
}

static inline double pop(struct machine *m)
{
    return m->depth ? m->stack[--m->depth] : 0;
}

static inline int64_t pop_integer(struct machine *m)
{
    return to_integer(pop(m));
}

/* Addresses count from 1 at the bottom of the stack, or back from the top if negative. */
static void get(struct machine *m)
{
    int64_t address = pop_integer(m);
    if (address < 0)
        address += m->depth;
    push(m, address >= 1 && address <= m->depth ? m->stack[address - 1] : 0);
}

static void set(struct machine *m)
{
    int64_t address = pop_integer(m);
    double value = pop(m);
    if (address < 0)
        address += m->depth + 1;
    if (address >= 1 && address <= m->depth)
        m->stack[address - 1] = value;
}

static void set_pixel(struct machine *m)
{
    int64_t y = pop_integer(m), x = pop_integer(m), number = pop_integer(m);
    if (x < 1 || y < 1 || !is_graphics_mode(m->graphics_mode))
        return;
    if (field_holds(m->field, x - 1, y - 1) || field_reach(m->field, x - 1, y - 1, m->ctx, m->err))
        params_paint(&m->params, m->field, (int)x - 1, (int)y - 1,
                     colour_of_number(m->graphics_mode, number));
    else
        m->failed = true;
}

static void get_pixel(struct machine *m)
{
    int64_t y = pop_integer(m), x = pop_integer(m);
    bool readable = x >= 1 && y >= 1 && field_holds(m->field, x - 1, y - 1) &&
                    is_graphics_mode(m->graphics_mode);
    push(m, readable
                ? number_of_colour(m->graphics_mode, *field_cell(m->field, (int)x - 1, (int)y - 1))
                : 0);
}

/* As Java's Math.pow(): 1 or -1 to an infinite or NaN power is NaN, where C's pow() may give 1. */
static double power(double base, double exponent)
{
    return fabs(base) == 1 && !isfinite(exponent) ? NAN : pow(base, exponent);
}

static void deflect(const struct machine *m, struct pointer *p)
{
    /* The area's other pixel is on one side or the other; leave by the opposite one. */
    int way = field_group(m->field, p->x + p->dy, p->y + p->dx) == GROUP_FLOW ? -1 : 1;
    *p = (struct pointer){p->x, p->y, way * p->dy, way * p->dx};
}

/* One number to switch on. Outside GROUP_PUSH, a param is at most PARAM_TOO_HIGH. */
#define INSTRUCTION(group, param) ((group)*8 + (param))
static_assert(PARAM_TOO_HIGH < 8, "A param must not reach into the next group's numbers.");

/* `a` is always the value popped first. */
static inline void execute(struct machine *m, struct pointer *p, enum group group, int param)
{
    double a, b;
    int64_t n;
    /* clang-format off */
    switch (INSTRUCTION(group, param)) {
    case INSTRUCTION(GROUP_STACK, 1):      a = pop(m); push(m, a); push(m, a); break;
    case INSTRUCTION(GROUP_STACK, 2):      a = pop(m); b = pop(m); push(m, a); push(m, b); break;
    case INSTRUCTION(GROUP_MEMORY, 1):     get(m); break;
    case INSTRUCTION(GROUP_MEMORY, 2):     set(m); break;
    case INSTRUCTION(GROUP_BITWISE, 1):    push(m, (double)~pop_integer(m)); break;
    case INSTRUCTION(GROUP_BITWISE, 2):    n = pop_integer(m); push(m, (double)(pop_integer(m) & n)); break;
    case INSTRUCTION(GROUP_BITWISE, 3):    n = pop_integer(m); push(m, (double)(pop_integer(m) | n)); break;
    case INSTRUCTION(GROUP_BITWISE, 4):    n = pop_integer(m); push(m, (double)(pop_integer(m) ^ n)); break;
    case INSTRUCTION(GROUP_COMPARE, 1):    push(m, -(pop(m) == 0)); break;
    case INSTRUCTION(GROUP_COMPARE, 2):    push(m, -(pop(m) < 0)); break;
    case INSTRUCTION(GROUP_COMPARE, 3):    push(m, -(pop(m) > 0)); break;
    case INSTRUCTION(GROUP_COMPARE, 4):    a = pop(m); push(m, isnan(a) ? a : (a > 0) - (a < 0)); break;
    case INSTRUCTION(GROUP_CONSOLE, 1):    console_print(m->console, pop(m)); break;
    case INSTRUCTION(GROUP_CONSOLE, 2):    push(m, console_read(m->console)); break;
    case INSTRUCTION(GROUP_CONSOLE, 3):    m->console->mode = pop_integer(m); break;
    case INSTRUCTION(GROUP_GRAPHICS, 1):   set_pixel(m); break;
    case INSTRUCTION(GROUP_GRAPHICS, 2):   get_pixel(m); break;
    case INSTRUCTION(GROUP_GRAPHICS, 4):   m->graphics_mode = pop_integer(m); break;
    case INSTRUCTION(GROUP_SOURCES, 1):    push(m, 0); break;
    case INSTRUCTION(GROUP_SOURCES, 2):    push(m, p->x + 1); push(m, p->y + 1); break;
    case INSTRUCTION(GROUP_SOURCES, 3):    push(m, (double)m->depth); break;
    case INSTRUCTION(GROUP_SOURCES, 4):    push(m, random_fraction(&m->random)); break;
    case INSTRUCTION(GROUP_ROUNDING, 1):   push(m, round_half_up(pop(m))); break;
    case INSTRUCTION(GROUP_ROUNDING, 2):   push(m, floor(pop(m))); break;
    case INSTRUCTION(GROUP_ROUNDING, 3):   push(m, ceil(pop(m))); break;
    case INSTRUCTION(GROUP_ROUNDING, 4):   push(m, trunc(pop(m))); break;
    case INSTRUCTION(GROUP_ARITHMETIC, 1): a = pop(m); push(m, pop(m) + a); break;
    case INSTRUCTION(GROUP_ARITHMETIC, 2): a = pop(m); push(m, pop(m) - a); break;
    case INSTRUCTION(GROUP_ARITHMETIC, 3): a = pop(m); push(m, pop(m) * a); break;
    case INSTRUCTION(GROUP_ARITHMETIC, 4): a = pop(m); push(m, pop(m) / a); break;
    case INSTRUCTION(GROUP_POWERS, 1):     a = pop(m); push(m, power(pop(m), a)); break;
    case INSTRUCTION(GROUP_POWERS, 2):     push(m, sqrt(pop(m))); break;
    case INSTRUCTION(GROUP_POWERS, 3):     push(m, exp(pop(m) * m->log_base)); break;
    case INSTRUCTION(GROUP_POWERS, 4):     push(m, log(pop(m)) / m->log_base); break;
    case INSTRUCTION(GROUP_POWERS, 5):     m->log_base = log(pop(m)); break;
    case INSTRUCTION(GROUP_ANGLES, 1):     push(m, sin(pop(m) * m->angle_unit)); break;
    case INSTRUCTION(GROUP_ANGLES, 2):     push(m, cos(pop(m) * m->angle_unit)); break;
    case INSTRUCTION(GROUP_ANGLES, 3):     push(m, tan(pop(m) * m->angle_unit)); break;
    case INSTRUCTION(GROUP_ANGLES, 4):     push(m, atan(pop(m)) / m->angle_unit); break;
    case INSTRUCTION(GROUP_ANGLES, 5):     m->angle_unit = 2 * M_PI / pop(m); break;
    case INSTRUCTION(GROUP_FLOW, 2):       deflect(m, p); break;
    default:                               break;
    }
    /* clang-format on */
}

static struct pointer first_pointer(const struct field *field)
{
    int x = 0;
    while (x < field->width && field_group(field, x, 0) == GROUP_NOTHING)
        x++;
    return (struct pointer){.x = x < field->width ? x : 0, .dy = 1};
}

/* An error's line and column are the pixel's, so that an editor can mark it. Returns false. */
static bool fail_at(struct machine *m, struct pointer p)
{
    m->err->line = p.y + 1;
    m->err->column = p.x + 1;
    return false;
}

static bool walk(struct machine *m)
{
    const struct field *field = m->field;
    struct pointer p = first_pointer(field);
    for (int steps = 1; field_holds(field, p.x, p.y); steps++, p.x += p.dx, p.y += p.dy) {
        if (steps > FLOATER_MAX_STEPS) {
            error_set(
                m->err, ERROR_STEP_LIMIT,
                "The program was still running, at pixel (%d, %d), after its limit of %d steps.",
                p.x + 1, p.y + 1, FLOATER_MAX_STEPS);
            return fail_at(m, p);
        }
        if (steps % STEPS_BETWEEN_CHECKS == 0 && !render_checkpoint(m->ctx, m->err))
            return false;
        enum group group = field_group(field, p.x, p.y);
        if (group == GROUP_NOTHING)
            continue;
        int param = params_get(&m->params, field, (struct place){p.x, p.y, p.dy != 0}, group,
                               m->ctx, m->err);
        if (group == GROUP_PUSH)
            push(m, param);
        else
            execute(m, &p, group, param);
        if (!param || m->failed)
            return fail_at(m, p);
    }
    if (m->console->output.failed)
        return error_out_of_memory(m->err);
    return true;
}

bool floater_run(struct field *field, struct console *console, int64_t seed,
                 struct render_context *ctx, struct error *err)
{
    struct machine *m = render_calloc(ctx, sizeof *m, err);
    if (!m)
        return false;
    m->field = field;
    m->console = console;
    m->ctx = ctx;
    m->err = err;
    m->log_base = m->angle_unit = 1;
    m->random = (uint64_t)seed;
    params_init(&m->params);
    bool ended = walk(m);
    areas_release(&m->params.areas);
    render_free(m->stack);
    render_free(m);
    return ended;
}
