/* Searches for the most frames that fit, by a bracketed secant search whose line goes through the
 * origin: size is taken to be proportional to the count of frames. A few frames give a first guess,
 * and each later guess scales the last by how far it missed. So the tries after the first are about
 * the size of the budget, however large the whole animation would be.
 *
 * An excerpt first tries one whole cycle, exact and then lossy.
 * Failing that, the same search finds how many frames fit, and the loop finder which. */
#include "core/render/byte_budget.h"

#include "core/frames/timeline.h"
#include "core/render/loop_finder.h"
#include "core/render/render.h"

#include <assert.h>

enum {
    PROBE_FRAMES =
        12, /* Cheap to encode, yet enough that the first, whole frame does not dominate. */
    ENOUGH_TRIES = 5, /* Each try is a full encoding, so after these any fit is accepted. */
};

/* Nothing should be dropped from an animation that fits, and the estimate is rough. So once this
 * share of the frames is expected to fit, all of them are tried. */
static const double TRY_ALL_SHARE = 0.9;
/* A fit that leaves under 2% of the budget unused is not worth another encoding. */
static const double CLOSE_ENOUGH_RATIO = 1.02;
/* Guesses aim just under the budget, within CLOSE_ENOUGH_RATIO, since a byte over is a failure. */
static const double AIM = 0.995;
/* If nothing fits after ENOUGH_TRIES, size is far from proportional. Aiming low ends the search. */
static const double LATE_AIM = 0.7;

/* An excerpt's length is chosen for its loop too, so it need not come so close. */
static const double EXCERPT_CLOSE_ENOUGH_RATIO = 1.15, EXCERPT_AIM = 0.97;

struct search {
    struct frame_source *source;
    const struct format *format;
    size_t max_bytes;
    struct timeline *tried; /* The source's. */
    struct timeline whole, best;
    struct encoded *out;        /* The file of `best`. */
    bool ends_on_poster;        /* The last frame is a finished picture, and must be kept. */
    struct loop_finder *finder; /* For an excerpt; otherwise NULL. */
    int fitting, failing;       /* The most frames known to fit, and the fewest known not to. */
    int all;                    /* The most that may be tried. `failing` starts one above it. */
};

/* Encodes the timeline that is set, and keeps the file if it fits. Returns its size, or 0 with
 * `err`. */
static size_t try_timeline(struct search *search, struct error *err)
{
    struct frame_source *source = search->source;
    struct encoded attempt = {0};
    if (!search->format->encode(source, &attempt, err)) {
        /* A lack of memory must not drop frames: the picture depends on its URL alone. */
        bool fewer_may_fit =
            error_is(err, ERROR_TOO_LARGE) && !err->is_memory_limit && search->tried->count > 1;
        /* The encoder stopped at a limit, so the size is a guess. */
        return fewer_may_fit ? 2 * (size_t)ENCODED_MAX_BYTES : 0;
    }
    size_t size = attempt.size;
    if (size > search->max_bytes) {
        encoded_discard(&attempt, source->ctx);
        return size;
    }
    encoded_discard(search->out, source->ctx);
    *search->out = attempt;
    search->best = *search->tried;
    return size;
}

/* Only whether all the frames fit matters here, so the encoder may stop as soon as it is past the
 * budget. */
static bool try_all_frames(struct search *search, enum loss loss, struct error *err)
{
    struct frame_source *source = search->source;
    *search->tried = search->whole;
    source->loss = loss;
    source->max_bytes = search->max_bytes;
    size_t size = try_timeline(search, err);
    source->max_bytes = 0;
    return size > 0;
}

/* The count to try after `count` frames took `size` bytes, or 0 when the search is over. */
static int next_count(const struct search *search, int count, size_t size, int tries)
{
    assert(search->fitting < search->failing);
    if (search->fitting + 1 == search->failing)
        return 0;
    double ratio = (double)search->max_bytes / (double)size;
    double estimate = count * ratio;
    bool none_failed = search->failing > search->all;
    if (none_failed && estimate >= TRY_ALL_SHARE * search->all)
        return search->all;
    bool is_close =
        ratio >= 1 && ratio < (search->finder ? EXCERPT_CLOSE_ENOUGH_RATIO : CLOSE_ENOUGH_RATIO);
    if (search->fitting && (tries >= ENOUGH_TRIES || is_close))
        return 0;
    double aim = search->finder ? EXCERPT_AIM : AIM;
    double guess = estimate * (tries < ENOUGH_TRIES ? aim : LATE_AIM);
    return (int)MAX(search->fitting + 1, MIN(guess, search->failing - 1));
}

/* Sets the timeline to `count` frames, or for an excerpt perhaps to somewhat fewer. */
static void keep_frames(struct search *search, int count)
{
    if (!search->finder) {
        timeline_thin(search->tried, &search->whole, count, search->ends_on_poster);
        return;
    }
    struct stretch stretch = {search->whole.count - count, count};
    if (!search->ends_on_poster)
        stretch = loop_finder_choose(search->finder, count);
    timeline_cut(search->tried, &search->whole, stretch.first, stretch.count);
}

static bool search_counts(struct search *search, struct error *err)
{
    size_t size = 0;
    for (int tries = 1, count = MIN(search->all, PROBE_FRAMES); count;
         count = next_count(search, count, size, tries++)) {
        keep_frames(search, count);
        size = try_timeline(search, err);
        if (!size)
            return false;
        if (size <= search->max_bytes)
            search->fitting = count;
        else
            search->failing = count;
        size = size * (size_t)count / (size_t)search->tried->count;
    }
    return search->fitting ||
           error_set(err, ERROR_TOO_LARGE,
                     "Even one frame takes %zu bytes, over the max_bytes of %zu.", size,
                     search->max_bytes);
}

static bool fit_evenly(struct search *search, struct error *err)
{
    /* Frames come before palettes of their own, which are tried only if every frame fits. */
    search->source->loss = search->format->takes_loss ? LOSS_ONE_PALETTE : LOSS_NONE;
    if (!search_counts(search, err))
        return false;
    return search->fitting < search->whole.count || search->fitting == 1 ||
           !search->source->has_banded || try_all_frames(search, LOSS_NONE, err);
}

static bool fit_excerpt(struct search *search, struct error *err)
{
    search->finder = loop_finder_new(search->source, err);
    if (!search->finder)
        return false;
    enum loss loss = search->format->takes_loss ? LOSS_NEAR_COLOURS : LOSS_NONE;
    int cycle = search->ends_on_poster ? search->whole.count : loop_finder_period(search->finder);
    if (cycle <= search->all) {
        int count = search->whole.count;
        search->whole.count = cycle;
        if (!try_all_frames(search, LOSS_NONE, err))
            return false;
        if (!search->out->bytes && loss != LOSS_NONE && !try_all_frames(search, loss, err))
            return false;
        if (search->out->bytes)
            return true;
        search->whole.count = count;
        search->all = MAX(cycle - 1, 1);
        search->failing = search->all + 1;
    }
    search->source->loss = loss;
    return search_counts(search, err);
}

bool encode_within_budget(struct frame_source *source, struct timeline *timeline,
                          const struct format *format, enum fit fit, size_t max_bytes,
                          struct encoded *out, struct error *err)
{
    const struct timeline whole = *timeline;
    int64_t pixels =
        (int64_t)source->drawing->width * source->drawing->height * source->scale * source->scale;
    int most = (int)MIN(whole.count, RENDER_MAX_PIXELS / pixels);
    struct search search = {.source = source,
                            .format = format,
                            .max_bytes = MIN(max_bytes, ENCODED_MAX_BYTES),
                            .tried = timeline,
                            .whole = whole,
                            .out = out,
                            .ends_on_poster =
                                whole.frames[whole.count - 1] == source->drawing->poster,
                            .failing = most + 1,
                            .all = most};
    *out = (struct encoded){0};
    bool ok = fit == FIT_EXCERPT && whole.count > 1 ? fit_excerpt(&search, err)
                                                    : fit_evenly(&search, err);
    render_free(search.finder);
    /* After a failure, the caller searches all the frames for the program's first error. */
    *timeline = ok ? search.best : whole;
    return ok;
}
