#include "core/frames/timeline.h"

#include <assert.h>

enum { POSTER_CANDIDATES = 7 };

static void add_frame(struct timeline *timeline, int frame, int64_t delay_ms)
{
    timeline->frames[timeline->count] = frame;
    timeline->delays_ms[timeline->count++] = delay_ms;
}

static bool check_frame(const struct drawing *drawing, const char *parameter, int frame,
                        struct error *err)
{
    return frame < drawing->frames ||
           error_bad_parameter(err, parameter, "There is no frame %d: the program has 0 to %d.",
                               frame, drawing->frames - 1);
}

static bool choose_range(struct timeline *timeline, const struct drawing *drawing,
                         const struct render_options *options, struct error *err)
{
    int first = options->frames.first;
    int last = options->frames.last == UNSET ? drawing->frames - 1 : options->frames.last;
    if (!check_frame(drawing, "frames", MAX(first, last), err))
        return false;
    for (int frame = first; frame <= last; frame += options->step) {
        int64_t delay_ms = 0;
        for (int covered = frame; covered < frame + options->step && covered <= last; covered++)
            delay_ms += drawing->language->delay_ms(drawing, covered);
        add_frame(timeline, frame, options->interval_ms == UNSET ? delay_ms : options->interval_ms);
    }
    return true;
}

static void keep_poster_candidates(struct timeline *timeline, const struct drawing *drawing)
{
    int all = timeline->count,
        count = drawing->poster == POSTER_UNKNOWN ? MIN(POSTER_CANDIDATES, all) : 1;
    int named = all - 1;
    while (named && timeline->frames[named] > drawing->poster)
        named--;
    /* An odd number of them avoids the round values of t at which patterns tend to vanish. */
    for (int i = 0; i < count; i++) {
        int index = drawing->poster == POSTER_UNKNOWN ? all * (3 * i + 2) / (3 * count) : named;
        timeline->frames[i] = timeline->frames[index];
    }
    timeline->count = count;
}

bool timeline_choose(struct timeline *timeline, const struct drawing *drawing,
                     const struct render_options *options, struct error *err)
{
    timeline->count = 0;
    if (drawing->frames == 1 || options->t >= 0) {
        add_frame(timeline, drawing->frames == 1 ? 0 : options->t, 0);
        return check_frame(drawing, "t", timeline->frames[0], err);
    }
    if (!choose_range(timeline, drawing, options, err))
        return false;
    if (options->t == T_POSTER)
        keep_poster_candidates(timeline, drawing);
    return true;
}

void timeline_cut(struct timeline *cut, const struct timeline *whole, int first, int count)
{
    assert(first >= 0 && count >= 1 && first + count <= whole->count);
    cut->count = 0;
    for (int index = first; index < first + count; index++)
        add_frame(cut, whole->frames[index], whole->delays_ms[index]);
}

void timeline_thin(struct timeline *thin, const struct timeline *whole, int count, bool keep_last)
{
    assert(count >= 1 && count <= whole->count);
    /* `kept` frames are spread over the first `among`, and take the delays of those dropped. */
    int among = keep_last ? whole->count - 1 : whole->count;
    int kept = keep_last ? count - 1 : count;
    thin->count = 0;
    for (int i = 0; i < kept; i++) {
        int64_t delay_ms = 0;
        for (int covered = among * i / kept; covered < among * (i + 1) / kept; covered++)
            delay_ms += whole->delays_ms[covered];
        add_frame(thin, whole->frames[among * i / kept], delay_ms);
    }
    if (keep_last)
        add_frame(thin, whole->frames[among], whole->delays_ms[among]);
}
