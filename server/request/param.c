#include "server/request/param.h"

#include "core/base/text.h"
#include "core/languages/languages.h"

#include <inttypes.h>
#include <stddef.h>

/* Far past any program's last frame. Only a render knows which that is. */
enum { MAX_FRAME = 1000000, MAX_QUOTED = 40, MAX_INPUT_BYTES = 64 << 10 };
/* What JSON carries exactly. */
#define MAX_SEED ((INT64_C(1) << 53) - 1)

static bool refuse(const struct param *param, struct span text, const char *wanted,
                   struct error *err)
{
    return error_bad_parameter(err, param->name, "%s must be %s, not \"%.*s%s\".", param->name,
                               wanted, (int)MIN(text.size, MAX_QUOTED), text.data,
                               text.size > MAX_QUOTED ? "..." : "");
}

static bool refuse_with(const struct param *param, struct span text, struct buffer *wanted,
                        struct error *err)
{
    refuse(param, text, buffer_span(wanted).data, err);
    buffer_free(wanted);
    return false;
}

static bool read_number(const struct param *param, struct span text, int64_t *value,
                        struct error *err)
{
    if (text_to_integer(span_trim(text), param->least, param->most, value))
        return true;
    struct buffer wanted = {0};
    buffer_printf(&wanted, "a whole number from %" PRId64 " to %" PRId64, param->least,
                  param->most);
    return refuse_with(param, text, &wanted, err);
}

static bool read_int(const struct param *param, struct span text, struct request *request,
                     struct error *err)
{
    int64_t value;
    if (!read_number(param, text, &value, err))
        return false;
    *(int *)((char *)request + param->offset) = (int)value;
    return true;
}

static bool serialize_int(const struct param *param, const struct request *request,
                          struct buffer *out)
{
    static const struct request defaults = {.options = RENDER_DEFAULTS};
    int value = *(const int *)((const char *)request + param->offset);
    if (value == *(const int *)((const char *)&defaults + param->offset))
        return false;
    buffer_printf(out, "%d", value);
    return true;
}

/* Says that it must be "a, b or c". */
static bool refuse_choice(const struct param *param, struct span text, struct error *err)
{
    struct buffer wanted = {0};
    for (int i = 0; param->choice(i); i++) {
        if (i > 0)
            buffer_add_string(&wanted, param->choice(i + 1) ? ", " : " or ");
        buffer_add_string(&wanted, param->choice(i));
    }
    return refuse_with(param, text, &wanted, err);
}

static const char *lang_choice(int index)
{
    return languages[index] ? languages[index]->name : NULL;
}

static bool read_lang(const struct param *param, struct span text, struct request *request,
                      struct error *err)
{
    request->program.language = language_find(span_trim(text));
    return request->program.language || refuse_choice(param, text, err);
}

/* Each format's name, and after it any alias. */
static const char *format_choice(int index)
{
    for (const struct format *const *format = formats; *format; format++) {
        int names = (*format)->alias ? 2 : 1;
        if (index < names)
            return index == 0 ? (*format)->name : (*format)->alias;
        index -= names;
    }
    return NULL;
}

static bool read_format(const struct param *param, struct span text, struct request *request,
                        struct error *err)
{
    const struct format *found = format_find(span_trim(text));
    if (!found)
        return refuse_choice(param, text, err);
    request->options.format = found;
    return true;
}

/* In the order of their enum, from ON_ERROR_JSON. */
static const char *on_error_choice(int index)
{
    static const char *const names[] = {"json", "image", "soft", "partial", NULL};
    return names[index];
}

static bool read_on_error(const struct param *param, struct span text, struct request *request,
                          struct error *err)
{
    for (int i = 0; on_error_choice(i); i++)
        if (span_is_caseless(text, on_error_choice(i))) {
            request->on_error = ON_ERROR_JSON + i;
            return true;
        }
    return refuse_choice(param, text, err);
}

/* Reads an enum whose values are in the order of the parameter's choices. */
static bool read_enum(const struct param *param, struct span text, struct request *request,
                      struct error *err)
{
    for (int i = 0; param->choice(i); i++)
        if (span_is_caseless(span_trim(text), param->choice(i))) {
            *(int *)((char *)request + param->offset) = i;
            return true;
        }
    return refuse_choice(param, text, err);
}

/* The first choice is the default. */
static bool serialize_enum(const struct param *param, const struct request *request,
                           struct buffer *out)
{
    int value = *(const int *)((const char *)request + param->offset);
    if (value)
        buffer_add_string(out, param->choice(value));
    return value != 0;
}

static const char *fit_choice(int index)
{
    static const char *const names[] = {[FIT_EVEN] = "even", [FIT_EXCERPT] = "excerpt", NULL};
    return names[index];
}

static const char *effort_choice(int index)
{
    static const char *const names[] = {[EFFORT_FAST] = "fast", [EFFORT_SMALL] = "small", NULL};
    return names[index];
}

static bool read_t(const struct param *param, struct span text, struct request *request,
                   struct error *err)
{
    int64_t t = T_POSTER;
    if (!span_is_caseless(span_trim(text), "poster") &&
        !text_to_integer(span_trim(text), 0, MAX_FRAME, &t))
        return refuse(param, text, "a frame's number or \"poster\"", err);
    request->options.t = (int)t;
    return true;
}

static bool serialize_t(const struct param *param, const struct request *request,
                        struct buffer *out)
{
    if (request->options.t != T_POSTER)
        return serialize_int(param, request, out);
    buffer_add_string(out, "poster");
    return true;
}

static bool read_frames(const struct param *param, struct span text, struct request *request,
                        struct error *err)
{
    struct span end = span_trim(text), start = span_cut(&end, '-');
    int64_t first, last = UNSET;
    if (!end.data)
        end = start;
    if (!text_to_integer(start, 0, MAX_FRAME, &first) ||
        (end.size && !text_to_integer(end, first, MAX_FRAME, &last)))
        return refuse(param, text, "a rising range such as 10-50", err);
    request->options.frames = (struct frame_range){(int)first, (int)last};
    return true;
}

static bool serialize_frames(const struct param *param, const struct request *request,
                             struct buffer *out)
{
    (void)param;
    struct frame_range frames = request->options.frames;
    if (frames.last != UNSET)
        buffer_printf(out, "%d-%d", frames.first, frames.last);
    else if (frames.first)
        buffer_printf(out, "%d-", frames.first);
    return frames.first || frames.last != UNSET;
}

static bool read_seed(const struct param *param, struct span text, struct request *request,
                      struct error *err)
{
    return read_number(param, text, &request->program.seed, err);
}

static bool serialize_seed(const struct param *param, const struct request *request,
                           struct buffer *out)
{
    (void)param;
    if (request->program.seed)
        buffer_printf(out, "%" PRId64, request->program.seed);
    return request->program.seed;
}

static bool read_source(const struct param *param, struct span text, struct request *request,
                        struct error *err)
{
    struct request *source = request_new();
    struct arguments arguments = {0};
    arguments_offer(&arguments, PARAM_LINK, text);
    bool ok = source && request_read_code(source, &arguments, err);
    if (!source)
        error_out_of_memory(err);
    else if (ok && source->program.language != source_language)
        ok = error_bad_parameter(err, param->name, "The source must be a link to a program in %s.",
                                 source_language->title);
    else if (!ok)
        error_bad_parameter(err, param->name, "The source must be a link to a program in %s. %s",
                            source_language->title, err->message);
    if (ok) {
        buffer_add_span(&request->source_code, source->program.code);
        request->program.source_code = buffer_span(&request->source_code);
        request->program.source_language = source_language;
    }
    arguments_free(&arguments);
    request_release(source);
    return ok && (!request->source_code.failed || error_out_of_memory(err));
}

static bool serialize_source(const struct param *param, const struct request *request,
                             struct buffer *out)
{
    (void)param;
    source_language->to_link(request->program.source_code, out);
    return request->program.source_code.data;
}

static bool read_background(const struct param *param, struct span text, struct request *request,
                            struct error *err)
{
    struct span hex = span_trim(text);
    uint8_t rgb[3];
    if (span_is_caseless(hex, "none")) {
        request->program.background.kind = BACKGROUND_NONE;
        return true;
    }
    if (!hex_decode(span_starts_with(hex, "#") ? span_after(hex, 1) : hex, rgb, sizeof rgb))
        return refuse(param, text, "a colour such as ff8800, or none", err);
    uint32_t colour = RGB(rgb[0], rgb[1], rgb[2]);
    request->program.background = (struct background){
        colour == RGB(255, 255, 255) ? BACKGROUND_WHITE : BACKGROUND_COLOUR, colour};
    return true;
}

static bool serialize_background(const struct param *param, const struct request *request,
                                 struct buffer *out)
{
    (void)param;
    struct background background = request->program.background;
    if (background.kind == BACKGROUND_NONE)
        buffer_add_string(out, "none");
    else if (background.kind == BACKGROUND_COLOUR)
        buffer_printf(out, "%02x%02x%02x", RED_OF(background.colour), GREEN_OF(background.colour),
                      BLUE_OF(background.colour));
    return background.kind != BACKGROUND_WHITE;
}

static bool read_input(const struct param *param, struct span text, struct request *request,
                       struct error *err)
{
    if (text.size > MAX_INPUT_BYTES)
        return error_set(err, ERROR_TOO_LARGE, "%s is %zu bytes; the limit is %d.", param->name,
                         text.size, MAX_INPUT_BYTES);
    buffer_add_span(&request->console, text);
    request->program.console = buffer_span(&request->console);
    return !request->console.failed || error_out_of_memory(err);
}

static bool serialize_input(const struct param *param, const struct request *request,
                            struct buffer *out)
{
    (void)param;
    buffer_add_span(out, request->program.console);
    return request->program.console.size;
}

#define INTEGER(member, from, to)                                                             \
    .read = read_int, .serialize = serialize_int, .offset = offsetof(struct request, member), \
    .least = (from), .most = (to)

#define ENUM(member, choices)                                                                   \
    .read = read_enum, .serialize = serialize_enum, .offset = offsetof(struct request, member), \
    .choice = (choices)

/* clang-format off */
const struct param params[PARAM_COUNT] = {
    [PARAM_CODE] = {"code", "TEXT", "the program", ROLE_PROGRAM,
        .notes = "Empty is valid. Give this or link."},
    [PARAM_LINK] = {"link", "LINK", "instead of code: its link spelling, or a whole link",
        ROLE_PROGRAM, .notes = "Nothing is fetched."},
    [PARAM_LANG] = {"lang", "NAME", "the program's language", ROLE_PROGRAM,
        .read = read_lang, .choice = lang_choice, .fallback = "fxyt"},
    [PARAM_ON_ERROR] = {"on_error", "MODE", "image draws an error as a red card", ROLE_REPLY,
        .read = read_on_error, .choice = on_error_choice,
        .notes = "image and soft (a JSON error) answer 200, except for temporary errors. partial gives what was drawn before the error."},
    [PARAM_FORMAT] = {"format", "NAME", "the file format", ROLE_REPLY,
        .read = read_format, .choice = format_choice, .fallback = "png",
        .notes = "apng means the same as png."},
    [PARAM_T] = {"t", "N|poster", "one frame, as a still; poster picks a telling one", ROLE_TIMING,
        .read = read_t, .serialize = serialize_t, .offset = offsetof(struct request, options.t),
        .pattern = "^([0-9]+|poster)$"},
    [PARAM_FRAMES] = {"frames", "A-B", "a range of frames, inclusive", ROLE_TIMING,
        .read = read_frames, .serialize = serialize_frames, .pattern = "^[0-9]+(-[0-9]*)?$"},
    [PARAM_STEP] = {"step", "N", "keep every Nth frame, at the same speed", ROLE_TIMING,
        INTEGER(options.step, 1, MAX_FRAME), .fallback = "1"},
    [PARAM_SCALE] = {"scale", "N", "pixels along a cell's side", ROLE_PICTURE,
        INTEGER(options.scale, 1, RENDER_MAX_SCALE), .fallback = "1"},
    [PARAM_SIZE] = {"size", "N", "instead of scale: pixels along the longer side", ROLE_PICTURE,
        INTEGER(options.size, RENDER_MIN_SIZE, RENDER_MAX_SIZE),
        .notes = "Enlarging keeps cells crisp, and shrinking averages."},
    [PARAM_INTERVAL] = {"interval", "MS", "a fixed delay for every frame kept", ROLE_TIMING,
        INTEGER(options.interval_ms, 0, 600000), .notes = "In milliseconds."},
    [PARAM_LOOP] = {"loop", "N", "how many times to play; 0 is forever", ROLE_TIMING,
        INTEGER(options.plays, 0, UINT16_MAX), .fallback = "0"},
    [PARAM_MAX_BYTES] = {"max_bytes", "N", "the most bytes that the file may have", ROLE_FILE,
        INTEGER(options.max_bytes, 0, INT32_MAX), .notes = "0 is no budget. An MP4 lowers its quality."},
    [PARAM_FIT] = {"fit", "MODE", "even drops frames evenly; excerpt keeps a smooth loop", ROLE_FILE,
        ENUM(options.fit, fit_choice), .fallback = "even", .notes = "For max_bytes."},
    [PARAM_EFFORT] = {"effort", "MODE", "small compresses a PNG harder than fast", ROLE_FILE,
        ENUM(options.effort, effort_choice), .notes = "The default is small under /i/ and /d/."},
    [PARAM_SEED] = {"seed", "N", "for the program's random numbers", ROLE_PROGRAM, INPUT_SEED,
        .read = read_seed, .serialize = serialize_seed, .least = -MAX_SEED, .most = MAX_SEED},
    [PARAM_U] = {"u", "N", "the first slider", ROLE_PROGRAM, INPUT_SLIDERS,
        INTEGER(program.sliders[0], INT32_MIN, INT32_MAX)},
    [PARAM_I] = {"i", "N", "the second slider", ROLE_PROGRAM, INPUT_SLIDERS,
        INTEGER(program.sliders[1], INT32_MIN, INT32_MAX)},
    [PARAM_O] = {"o", "N", "the third slider", ROLE_PROGRAM, INPUT_SLIDERS,
        INTEGER(program.sliders[2], INT32_MIN, INT32_MAX)},
    [PARAM_SOURCE] = {"source", "LINK", "a link to a program whose picture is to be filtered",
        ROLE_PROGRAM, INPUT_SOURCE, .read = read_source, .serialize = serialize_source},
    [PARAM_SOURCE_SIZE] = {"source_size", "N", "shrink the source to this longer side first",
        ROLE_PROGRAM, INPUT_SOURCE, INTEGER(program.source_size, RENDER_MIN_SIZE, FRAME_MAX_SIDE)},
    [PARAM_BACKGROUND] = {"background", "RRGGBB", "what a transparent source is laid on",
        ROLE_PROGRAM, INPUT_SOURCE, .read = read_background, .serialize = serialize_background,
        .fallback = "ffffff", .notes = "none reads the source's stored values, as Floater does."},
    [PARAM_INPUT] = {"input", "TEXT", "console input", ROLE_PROGRAM, INPUT_CONSOLE,
        .read = read_input, .serialize = serialize_input},
    [PARAM_X] = {"x", "N", "the cell's column", ROLE_CELL, .most = LAST_CELL, .fallback = "0"},
    [PARAM_Y] = {"y", "N", "the cell's row, from the bottom", ROLE_CELL, .most = LAST_CELL,
        .fallback = "0"},
};
/* clang-format on */

const char *param_role_name(enum param_role role)
{
    static const char *const names[] = {
        [ROLE_PROGRAM] = "program", [ROLE_TIMING] = "timing", [ROLE_PICTURE] = "picture",
        [ROLE_FILE] = "file",       [ROLE_CELL] = "cell",     [ROLE_REPLY] = "reply"};
    return names[role];
}

enum param_id param_find(struct span name)
{
    enum param_id id = 0;
    while (id < PARAM_COUNT && !span_is(name, params[id].name))
        id++;
    return id;
}
