#include "server/request/param.h"

#include "core/text.h"

#include <inttypes.h>
#include <stddef.h>

/* Far past any program's last frame. Only a render knows which that is. */
enum { MAX_FRAME = 1000000, MAX_QUOTED = 40 };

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

static bool spell_int(const struct param *param, const struct request *request, struct buffer *out)
{
    static const struct request defaults = {.options = RENDER_DEFAULTS};
    int value = *(const int *)((const char *)request + param->offset);
    if (value == *(const int *)((const char *)&defaults + param->offset))
        return false;
    buffer_printf(out, "%d", value);
    return true;
}

static bool read_lang(const struct param *param, struct span text, struct request *request,
                      struct error *err)
{
    if ((request->program.language = language_find(span_trim(text))))
        return true;
    struct buffer wanted = {0};
    for (const struct language *const *language = languages; *language; language++)
        buffer_printf(&wanted, "%s%s",
                      !wanted.size  ? ""
                      : language[1] ? ", "
                                    : " or ",
                      (*language)->name);
    return refuse_with(param, text, &wanted, err);
}

static bool read_format(const struct param *param, struct span text, struct request *request,
                        struct error *err)
{
    const struct format *found = format_find(span_trim(text));
    if (found) {
        request->options.format = found;
        return true;
    }
    struct buffer wanted = {0};
    for (const struct format *const *format = formats; *format; format++)
        buffer_printf(&wanted, "%s%s",
                      !wanted.size ? ""
                      : format[1]  ? ", "
                                   : " or ",
                      (*format)->name);
    return refuse_with(param, text, &wanted, err);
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

static bool spell_t(const struct param *param, const struct request *request, struct buffer *out)
{
    if (request->options.t != T_POSTER)
        return spell_int(param, request, out);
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

static bool spell_frames(const struct param *param, const struct request *request,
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

#define INTEGER(member, from, to)                                                     \
    .read = read_int, .spell = spell_int, .offset = offsetof(struct request, member), \
    .least = (from), .most = (to)

const struct param params[PARAM_COUNT] = {
    [PARAM_CODE] = {"code", "TEXT", "the program", .role = ROLE_PROGRAM},
    [PARAM_LINK] = {"link", "LINK", "instead of code: its link spelling, or a whole link",
                    .role = ROLE_PROGRAM},
    [PARAM_LANG] = {"lang", "NAME", "the program's language", ROLE_PROGRAM, .read = read_lang},
    [PARAM_FORMAT] = {"format", "NAME", "the file format", ROLE_REPLY, .read = read_format},
    [PARAM_T] = {"t", "N|poster", "one frame, as a still; poster picks a telling one", ROLE_TIMING,
                 .read = read_t, .spell = spell_t, .offset = offsetof(struct request, options.t)},
    [PARAM_FRAMES] = {"frames", "A-B", "a range of frames, inclusive", ROLE_TIMING,
                      .read = read_frames, .spell = spell_frames},
    [PARAM_STEP] = {"step", "N", "keep every Nth frame, at the same speed", ROLE_TIMING,
                    INTEGER(options.step, 1, MAX_FRAME)},
    [PARAM_SCALE] = {"scale", "N", "pixels along a cell's side", ROLE_PICTURE,
                     INTEGER(options.scale, 1, RENDER_MAX_SCALE)},
    [PARAM_INTERVAL] = {"interval", "MS", "a fixed delay for every frame kept", ROLE_TIMING,
                        INTEGER(options.interval_ms, 0, 600000)},
    [PARAM_LOOP] = {"loop", "N", "how many times to play; 0 is forever", ROLE_TIMING,
                    INTEGER(options.plays, 0, UINT16_MAX)},
};

enum param_id param_find(struct span name)
{
    enum param_id id = 0;
    while (id < PARAM_COUNT && !span_is(name, params[id].name))
        id++;
    return id;
}
