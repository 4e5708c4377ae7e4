#include "core/languages/ix/forms.h"

static bool refuse(struct span code, const struct form *form, const char *message,
                   struct error *err)
{
    error_set(err, ERROR_SYNTAX, "%s", message);
    return ix_locate(code, form->offset, err);
}

static bool add_repeat(struct forms *forms, struct span code, const struct form *repeat,
                       struct error *err)
{
    if (!forms->count || forms->at[forms->count - 1].kind >= FORM_TEST)
        return refuse(code, repeat, "A repeat must follow a form, and not a test, a brace or else",
                      err);
    struct form *last = &forms->at[forms->count - 1];
    bool bare_operator = last->kind == FORM_OPERATOR && !last->has_number && !last->other.data;
    if (bare_operator && forms->count > 1 && last[-1].kind == FORM_NUMBER &&
        last[-1].repeats == ONCE) {
        /* The number and the operator become one form, and repeat together. */
        last->has_number = true;
        last->number = last[-1].number + 0.0; /* As popped: never -0. */
        last[-1] = *last;
        forms->count--;
        last--;
    }
    last->repeats = MAX(last->repeats, 0) + repeat->number;
    return true;
}

/* An unknown flag is ignored. */
static unsigned flag_named(struct span name)
{
    if (span_is(name, "copy"))
        return FLAG_COPY;
    if (span_is(name, "recur"))
        return FLAG_RECUR;
    return span_is(name, "sourcemap") ? FLAG_SOURCEMAP : 0;
}

static bool read_forms(struct forms *forms, struct span code, struct error *err)
{
    for (size_t offset = 0; offset < code.size;) {
        struct form lexeme;
        if (!lex(code, &offset, &lexeme, err))
            return false;
        if (lexeme.kind == LEXEME_REPEAT && !add_repeat(forms, code, &lexeme, err))
            return false;
        if (lexeme.kind == LEXEME_FLAG)
            forms->flags |= flag_named(lexeme.names);
        else if (lexeme.kind < LEXEME_SPACE)
            forms->at[forms->count++] = lexeme;
    }
    forms->at[forms->count] = (struct form){0};
    return true;
}

static bool is_kind(const struct forms *forms, int index, enum form_kind kind)
{
    return index >= 0 && index < forms->count && forms->at[index].kind == kind;
}

static void set_jump(struct forms *forms, int from, int to)
{
    forms->at[from].jump = MIN(to, forms->count);
    forms->at[forms->at[from].jump].is_target = true;
}

/* In `TEST A else B`, a failed test jumps to B, and the `else` jumps past B. With no `else`, a
 * failed test jumps past A. */
static void link_unbraced_tests(struct forms *forms)
{
    for (int test = 0; test < forms->count; test++) {
        if (!is_kind(forms, test, FORM_TEST) || is_kind(forms, test + 1, FORM_OPEN))
            continue;
        if (is_kind(forms, test + 2, FORM_ELSE)) {
            set_jump(forms, test, test + 3);
            set_jump(forms, test + 2, test + 4);
        } else {
            set_jump(forms, test, test + 2);
        }
    }
}

/* A `{` that is not yet closed. */
struct pair {
    int open;      /* The index of its form. */
    int free_else; /* The last `else` directly inside that no test owns, or NO_JUMP. */
};

/* In `TEST { A else B }`, a failed test jumps past the `else`, or past the `}` if there is none,
 * and the `else` jumps past the `}`. `pairs` is memory for the stack of open braces. */
static bool link_braced_tests(struct forms *forms, struct span code, struct pair *pairs,
                              struct error *err)
{
    int depth = 0;
    for (int at = 0; at < forms->count; at++) {
        const struct form *form = &forms->at[at];
        if (form->kind == FORM_OPEN)
            pairs[depth++] = (struct pair){at, NO_JUMP};
        if (form->kind == FORM_ELSE && depth && form->jump == NO_JUMP)
            pairs[depth - 1].free_else = at;
        if (form->kind != FORM_CLOSE)
            continue;
        if (!depth)
            return refuse(code, form, "This } closes nothing", err);
        struct pair pair = pairs[--depth];
        if (!is_kind(forms, pair.open - 1, FORM_TEST))
            continue;
        set_jump(forms, pair.open - 1, 1 + (pair.free_else == NO_JUMP ? at : pair.free_else));
        if (pair.free_else != NO_JUMP)
            set_jump(forms, pair.free_else, at + 1);
    }
    if (depth)
        return refuse(code, &forms->at[pairs[depth - 1].open], "This { is never closed", err);
    return true;
}

struct forms *forms_parse(struct span code, struct render_context *ctx, struct error *err)
{
    struct forms *forms =
        render_alloc(ctx, sizeof *forms + (code.size + 1) * sizeof *forms->at, err);
    struct pair *pairs = forms ? render_alloc(ctx, code.size * sizeof *pairs, err) : NULL;
    if (forms)
        forms->flags = forms->count = 0;
    bool ok = pairs && read_forms(forms, code, err);
    if (ok)
        link_unbraced_tests(forms);
    if (!ok || !link_braced_tests(forms, code, pairs, err)) {
        render_free(forms);
        forms = NULL;
    }
    render_free(pairs);
    return forms;
}
