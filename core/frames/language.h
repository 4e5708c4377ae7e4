/* The one interface behind which every language stands. A render calls open(), then prepare(), then
 * draw() for each frame that it wants, from several threads, and then close(). */
#pragma once

#include "core/base/buffer.h"
#include "core/base/render_context.h"
#include "core/base/warnings.h"
#include "core/frames/frame.h"

/* The inputs that a language reads besides its code. Others are ignored, and split no cache key. */
enum language_input {
    INPUT_SEED = 1 << 0,
    INPUT_SLIDERS = 1 << 1,
    INPUT_SOURCE = 1 << 2,
    INPUT_CONSOLE = 1 << 3,
};

/* What a source's transparent parts are laid on. */
struct background {
    enum {
        BACKGROUND_WHITE,
        BACKGROUND_COLOUR,
        BACKGROUND_NONE, /* The source is read as stored, with no profile, rotation or later frame.
                          */
    } kind;
    uint32_t colour;
};

/* All that decides a program's pixels. It outlives its drawing. The spans are borrowed, and those
 * that hold text are followed by a NUL. */
struct program {
    const struct language *language;
    struct span code; /* As the language's clean() left it. */
    int64_t seed;
    int32_t sliders[3];      /* u, i and o */
    struct span source_file; /* An uploaded picture; absent for none. */
    /* Or else clean code whose picture is the source, and its language; absent and NULL for none.
     */
    struct span source_code;
    const struct language *source_language;
    int source_size; /* The longer side to shrink a source to; 0 for none. */
    struct background background;
    bool keeps_partial;  /* At its step limit, the picture so far is the result. */
    struct span console; /* Console input. */
};

enum { POSTER_UNKNOWN = -1 };

/* An opened program. A language embeds this as the first member of a struct of its own. */
struct drawing {
    const struct language *language;
    int width, height; /* At least 1 each, and at most FRAME_MAX_PIXELS in all. */
    int frames;        /* 1 for a still. */
    int poster;        /* The frame that stands for all, or POSTER_UNKNOWN to have one picked. */
    /* With a count above 0, frames are drawn as indices into it; otherwise as colours. It may be
     * filled in as late as prepare(). */
    struct palette palette;
    struct span output; /* What the program printed, by the end of open(); absent if it cannot. */
    bool output_cut;    /* It printed more than `output` holds. */
    struct warnings warnings; /* By the end of open(). */
    /* For `keeps_partial`: the error that it did not fail with. Only drawing_note_stop() sets
     * these. */
    atomic_bool has_stopped;
    struct error stop;
};

/* For a language whose run has failed with `err`. Returns true if the picture so far is to be kept.
 * Any thread may call it. */
bool drawing_note_stop(const struct drawing *drawing, const struct program *program,
                       const struct error *err);

/* One command's effect in a traced cell. */
struct trace_step {
    int position; /* From 1. */
    char command;
    int depth;
    int32_t stack[ERROR_MAX_STACK];
};

struct trace {
    void (*on_step)(void *context, const struct trace_step *step);
    void *context;
    uint32_t colour; /* The result. */
};

/* A program as infix text. Start with {0}. */
struct formula {
    struct buffer channels[3]; /* Red, green and blue. Each names its own parts, after "where". */
    struct buffer lines;       /* The parts that any of them share, and then the three. */
};

/* A row of the reference that the playground shows. */
struct command_help {
    const char *group;   /* Neighbouring rows share one, such as "Stack". */
    const char *command; /* As typed. */
    const char *meaning;
};

/* Functions fail by returning false or NULL with `err` filled in. Those that add to a buffer leave
 * its `failed` for the caller to check. */
struct language {
    const char *name;  /* In URLs. */
    const char *title; /* For people. */
    const char *author;
    const char *summary; /* One sentence. */
    /* How the addresses of the original's pages start, without a scheme. Their fragment is a link.
     * Optional; it ends with NULL. */
    const char *const *original_pages;
    const struct command_help *reference; /* Ends with a row of NULLs. */
    const uint32_t *command_colours; /* Where commands are colours: one for each row of that. */

    const char *commands;    /* Where each command is one character: all of them. Otherwise NULL. */
    size_t max_code;         /* The longest clean code, in bytes. */
    int max_cpu_s;           /* For one render, encoding included. */
    unsigned inputs;         /* Of enum language_input. */
    bool spaces_matter;      /* Whether white space can change what the code means. */
    bool link_is_never_code; /* So `looks_like_link` is asked about files and JSON too. */
    /* The code is a picture's file in base64url, and may be uploaded as the file. */
    bool code_is_picture;

    /* Adds the program as understood (valid UTF-8 without NULs, unchanged by a second cleaning) to
     * `code`, and what was dropped from `text`, which may be any bytes, to `dropped`. This and the
     * three link functions run on HTTP threads, so they take time in proportion to the text. */
    bool (*clean)(struct span text, struct buffer *code, struct buffer *dropped, struct error *err);
    /* Adds the link spelling of clean code: letters, digits, `-` and `_`. */
    void (*to_link)(struct span code, struct buffer *link);
    /* Adds the text that a link spells, for clean() to take. A bad spelling is a `bad_parameter`
     * error of `link`. */
    bool (*from_link)(struct span link, struct buffer *text, struct error *err);
    /* Whether text given as code can only be meant as a link. Optional. */
    bool (*looks_like_link)(struct span text);

    /* Whether it might have several frames, told at a glance. Optional if all are stills. */
    bool (*may_move)(const struct program *program);
    /* Does what is needed to know the size and the number of frames. */
    struct drawing *(*open)(const struct program *program, struct render_context *ctx,
                            struct error *err);
    /* Called once, before any draw(), with the frames that may be drawn, ascending. Optional. */
    bool (*prepare)(struct drawing *drawing, const int *frames, int count,
                    struct render_context *ctx, struct error *err);
    /* Fills every pixel of `frame` with frame `index`. Threads call this at once, each mostly in
     * ascending order, and a frame may be drawn again. `*scratch` is the calling thread's own: NULL
     * at first, then whatever draw() left there, which is NULL or one block from render_alloc(). */
    bool (*draw)(const struct drawing *drawing, int index, struct frame *frame, void **scratch,
                 struct render_context *ctx, struct error *err);
    /* How long a frame shows, whether prepared or not. Cheap. Optional if all are stills. */
    int32_t (*delay_ms)(const struct drawing *drawing, int index);
    void (*close)(struct drawing *drawing);

    /* Runs one cell, reporting each step. Returns false with the cell's error. Optional. */
    bool (*trace)(struct span code, int x, int y, int t, struct trace *trace, struct error *err);
    /* Returns false if it has no readable one. The caller frees the buffers either way. It takes
     * under a millisecond. Optional. */
    bool (*formula)(struct span code, struct formula *out);
};

bool language_may_move(const struct program *program);

/* A program's size as a golfer counts it: of a picture, its file's. */
size_t language_code_size(const struct language *language, struct span code);

/* The link spelling of a language that has none of its own. */
void language_to_base64_link(struct span code, struct buffer *link);
bool language_from_base64_link(struct span link, struct buffer *text, struct error *err);
