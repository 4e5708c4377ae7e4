/* A few frames give the size of one, and so a first guess. Each later guess scales the last by how
 * far it missed. Every try is about the size of the budget, however large the whole would be. */
#include "core/render/byte_budget.h"

#include "core/frames/timeline.h"
#include "core/render/render.h"

enum { PROBE_FRAMES = 12, ENOUGH_TRIES = 5 };

struct search {
    int fitting, failing; /* The most frames known to fit, and the fewest known not to. */
    int all;
    size_t max_bytes;
};

/* Returns 0 when the search is over. */
static int next_count(const struct search *search, int count, size_t size, int tries)
{
    if (search->fitting + 1 == search->failing)
        return 0;
    double share = (double)search->max_bytes / (double)size;
    /* Nothing should be dropped from an animation that fits, so a near miss is tried whole. */
    if (search->failing > search->all && count * share >= 0.9 * search->all)
        return search->all;
    if (search->fitting && (tries >= ENOUGH_TRIES || (share >= 1 && share < 1.02)))
        return 0;
    double margin = tries < ENOUGH_TRIES ? 0.995 : 0.7;
    return (int)MAX(search->fitting + 1, MIN(count * share * margin, search->failing - 1));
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
    struct search search = {0, most + 1, most, MIN(max_bytes, ENCODED_MAX_BYTES)};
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
            *timeline = whole; /* In which to look for the program's first error. */
            return false;
        }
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
