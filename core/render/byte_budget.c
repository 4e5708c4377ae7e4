/* Searches for the most frames that fit, by a bracketed secant search whose line goes through the
 * origin: size is taken to be proportional to the count of frames. A few frames give a first guess,
 * and each later guess scales the last by how far it missed. So the tries after the first are about
 * the size of the budget, however large the whole animation would be. */
#include "core/render/byte_budget.h"

#include "core/frames/timeline.h"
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

struct search {
    int fitting, failing; /* The most frames known to fit, and the fewest known not to. */
    int all;              /* The most that may be tried. `failing` starts one above it. */
    size_t max_bytes;
};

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
    bool is_close = ratio >= 1 && ratio < CLOSE_ENOUGH_RATIO;
    if (search->fitting && (tries >= ENOUGH_TRIES || is_close))
        return 0;
    double guess = estimate * (tries < ENOUGH_TRIES ? AIM : LATE_AIM);
    return (int)MAX(search->fitting + 1, MIN(guess, search->failing - 1));
}

bool encode_within_budget(struct frame_source *source, struct timeline *timeline,
                          const struct format *format, size_t max_bytes, struct encoded *out,
                          struct error *err)
{
    const struct timeline whole = *timeline;
    bool ends_on_poster = whole.frames[whole.count - 1] == source->drawing->poster;
    int64_t pixels =
        (int64_t)source->drawing->width * source->drawing->height * source->scale * source->scale;
    int most = (int)MIN(whole.count, RENDER_MAX_PIXELS / pixels);
    struct search search = {
        .failing = most + 1, .all = most, .max_bytes = MIN(max_bytes, ENCODED_MAX_BYTES)};
    size_t size = 0;
    *out = (struct encoded){0};
    for (int tries = 1, count = MIN(most, PROBE_FRAMES); count;
         count = next_count(&search, count, size, tries++)) {
        struct encoded attempt = {0};
        timeline_thin(timeline, &whole, count, ends_on_poster);
        bool encoded = format->encode(source, &attempt, err);
        /* A lack of memory must not drop frames: the picture depends on its URL alone. */
        bool fewer_may_fit =
            !encoded && error_is(err, ERROR_TOO_LARGE) && !err->is_memory_limit && count > 1;
        if (!encoded && !fewer_may_fit) {
            *timeline = whole; /* The caller searches it for the program's first error. */
            return false;
        }
        /* An encoder stops at ENCODED_MAX_BYTES, so the size of what passed that is a guess. */
        size = encoded ? attempt.size : 2 * (size_t)ENCODED_MAX_BYTES;
        if (size <= search.max_bytes) {
            encoded_discard(out, source->ctx);
            *out = attempt;
            search.fitting = count;
        } else {
            encoded_discard(&attempt, source->ctx);
            search.failing = count;
        }
    }
    if (!search.fitting)
        return error_set(err, ERROR_TOO_LARGE,
                         "Even one frame takes %zu bytes, over the max_bytes of %zu.", size,
                         max_bytes);
    timeline_thin(timeline, &whole, search.fitting, ends_on_poster);
    return true;
}
