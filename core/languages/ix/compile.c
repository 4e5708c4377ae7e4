/* Compiles forms to bytecode, in one pass and a fix-up of the jumps. Variables are resolved to
 * slots, and one peephole rule fuses a number with the operator after it. `<r 2* >g` becomes
 *
 *     PUSH_SLOT r, OPERATE_NUMBER * 2, HOLD_POP, STORE g, END */
#include "core/languages/ix/compile.h"

#include "core/languages/ix/functions.h"

#include <assert.h>

struct compiler {
    struct ix_code *code;
    int count;          /* Of the instructions so far. */
    struct span *names; /* By slot. */
};

static int slot_named(struct compiler *c, struct span name)
{
    int slot = 0;
    while (slot < c->code->slot_count && !span_equals(c->names[slot], name))
        slot++;
    if (slot == c->code->slot_count)
        c->names[c->code->slot_count++] = name;
    return slot;
}

static void note_store(struct compiler *c, int slot)
{
    c->code->changes_scan |= (slot >= SLOT_x && slot <= SLOT_h) || slot == SLOT_xd ||
                             slot == SLOT_yd || slot == SLOT_halt;
}

static struct ix_instruction *emit(struct compiler *c, enum ix_opcode opcode,
                                   const struct form *form, struct span name)
{
    struct ix_instruction *instruction = &c->code->instructions[c->count++];
    *instruction = (struct ix_instruction){.opcode = opcode,
                                           .operation = form->operation,
                                           .swapped = form->swapped,
                                           .cut = form->cut,
                                           .has_number = form->has_number,
                                           .slot = name.size ? slot_named(c, name) : 0,
                                           .jump = form->jump,
                                           .number = form->number};
    if (opcode == DO_STORE || opcode == DO_UPDATE)
        note_store(c, instruction->slot);
    return instruction;
}

static const struct span no_name;

static void emit_for_list(struct compiler *c, enum ix_opcode opcode, const struct form *form)
{
    for (struct span rest = form->names; rest.size;) {
        struct span name = span_cut(&rest, ',');
        if (name.size)
            emit(c, opcode, form, name);
    }
}

static void emit_call(struct compiler *c, const struct form *form)
{
    struct ix_instruction *call = emit(c, DO_CALL, form, no_name);
    call->function = form->function;
    call->argument = form->other.size ? form->other : span_of(form->function->default_argument);
    function_read_argument(call);
    for (size_t i = 0; form->function->default_argument && i < call->argument.size; i += 2) {
        int slot = slot_named(c, (struct span){call->argument.data + i, 1});
        c->code->slots_by_letter[(uint8_t)call->argument.data[i]] = slot;
        note_store(c, slot);
    }
}

static void emit_form(struct compiler *c, const struct form *form)
{
    switch (form->kind) {
    case FORM_ASSIGN:
        emit(c, DO_HOLD_NUMBER, form, no_name);
        emit(c, DO_STORE, form, form->names);
        break;
    case FORM_NUMBER:
        emit(c, DO_PUSH_NUMBER, form, no_name);
        break;
    case FORM_OPERATOR:
        if (form->has_number) {
            emit(c, DO_OPERATE_NUMBER, form, no_name);
        } else {
            emit(c, DO_HOLD_POP, form, no_name);
            emit(c, form->other.data ? DO_OPERATE_SLOT : DO_OPERATE, form, form->other);
        }
        break;
    case FORM_LOAD:
        emit_for_list(c, DO_PUSH_SLOT, form);
        break;
    case FORM_UPDATE:
    case FORM_STORE:
        emit(c, DO_HOLD_POP, form, no_name);
        emit_for_list(c, form->kind == FORM_STORE ? DO_STORE : DO_UPDATE, form);
        break;
    case FORM_CALL:
        emit_call(c, form);
        break;
    case FORM_TEST:
        emit(c, form->names.data ? DO_HOLD_SLOT : DO_HOLD_POP, form, form->names);
        emit(c, DO_TEST, form, form->other);
        break;
    default:
        if (form->jump != NO_JUMP)
            emit(c, DO_JUMP, form, no_name);
    }
}

/* `4 %` runs as one instruction, unless a jump or a repeat could come between the two. */
static bool fuses_with_next(const struct form *form)
{
    const struct form *next = form + 1;
    return form->kind == FORM_NUMBER && next->kind == FORM_OPERATOR && !next->has_number &&
           !next->other.data && !next->is_target && form->repeats == ONCE && next->repeats == ONCE;
}

/* `starts` gets each form's first instruction. Tests and jumps are emitted with the index of a form
 * as their target, and patched at the end. */
static void emit_forms(struct compiler *c, struct forms *forms, int *starts)
{
    struct ix_instruction *instructions = c->code->instructions;
    for (int at = 0; at < forms->count; at++) {
        struct form *form = &forms->at[at];
        starts[at] = c->count;
        if (fuses_with_next(form)) {
            form[1].has_number = true;
            form[1].number = form->number + 0.0; /* As popped: never -0. */
        } else if (form->repeats == ONCE) {
            emit_form(c, form);
        } else {
            struct ix_instruction *repeat = emit(c, DO_REPEAT, form, no_name);
            emit_form(c, form);
            emit(c, DO_AGAIN, form, no_name)->jump = starts[at] + 1;
            repeat->number = form->repeats;
            repeat->jump = c->count;
        }
    }
    starts[forms->count] = c->count;
    emit(c, DO_END, &forms->at[forms->count], no_name);
    for (struct ix_instruction *instruction = instructions; instruction < instructions + c->count;
         instruction++)
        if (instruction->opcode == DO_TEST || instruction->opcode == DO_JUMP)
            instruction->jump = starts[instruction->jump];
}

struct ix_code *ix_compile(struct span text, struct render_context *ctx, struct error *err)
{
    struct forms *forms = forms_parse(text, ctx, err);
    if (!forms)
        return NULL;
    /* No byte of text makes more than two instructions, or names more than one variable. */
    struct compiler c = {
        .code = render_calloc(
            ctx, sizeof *c.code + (2 * text.size + 1) * sizeof(struct ix_instruction), err),
        .names = render_alloc(ctx, (FIRST_OWN_SLOT + text.size) * sizeof *c.names, err)};
    int *starts = render_alloc(ctx, ((size_t)forms->count + 1) * sizeof *starts, err);
    if (c.code && c.names && starts) {
#define AS_NAME(name) c.names[c.code->slot_count++] = span_of(#name);
        IX_SLOTS(AS_NAME)
        c.code->flags = forms->flags;
        emit_forms(&c, forms, starts);
        assert((size_t)c.count <= 2 * text.size + 1);
    } else {
        render_free(c.code);
        c.code = NULL;
    }
    render_free(starts);
    render_free(c.names);
    render_free(forms);
    return c.code;
}
