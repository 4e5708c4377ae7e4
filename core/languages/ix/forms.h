/* ix's parser. A form is one statement, such as `<a,b` or `sin:40`. A program is a flat list of
 * them with every jump worked out, not a tree. */
#pragma once

#include "core/frames/language.h"
#include "core/languages/ix/numbers.h"

enum form_kind {
    FORM_ASSIGN,   /* name=5 */
    FORM_NUMBER,   /* 5, xff, b101 */
    FORM_OPERATOR, /* +, .-, F3/, name* */
    FORM_LOAD,     /* <a,b */
    FORM_UPDATE,   /* >+a,b */
    FORM_STORE,    /* >a,b */
    FORM_CALL,     /* sin:40 */
    FORM_TEST,     /* ?a<5 */
    FORM_ELSE,
    FORM_OPEN,
    FORM_CLOSE,
    /* Lexemes that are no forms. */
    LEXEME_SPACE,
    LEXEME_FLAG,
    LEXEME_REPEAT,
};

enum { NO_JUMP = -1, ONCE = -1 };

struct form {
    enum form_kind kind;
    size_t offset;     /* Of its first byte. */
    struct span names; /* A name or a list; a test's left side; a flag's name. */
    struct span other; /* The name on an operator's or test's right side; a call's argument. */
    bool has_number;
    double number;
    enum operation operation;
    bool swapped, cut; /* The `.` and the `F`. */
    const struct function *function;
    double repeats; /* Or ONCE. */
    int jump;       /* The form that a failed test or an `else` goes to, or NO_JUMP. */
    bool is_target; /* Of some jump. */
};

enum ix_flag { FLAG_COPY = 1, FLAG_RECUR = 2, FLAG_SOURCEMAP = 4 };

struct forms {
    unsigned flags;
    int count;
    struct form at[]; /* With a blank one at the end. */
};

/* The spans point into `code`. Release with render_free(). Returns NULL with a `syntax` error. */
struct forms *forms_parse(struct span code, struct render_context *ctx, struct error *err);

/* Reads the lexeme at `*offset`, and moves past it. `code` must end in a NUL. */
bool lex(struct span code, size_t *offset, struct form *lexeme, struct error *err);

/* Gives `err` the position, line and column of a byte. Returns false. */
bool ix_locate(struct span code, size_t offset, struct error *err);
