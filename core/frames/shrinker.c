/* Along a side, a source pixel is `to` units long and a result pixel `from` units. So every overlap
 * is a whole number, and all sums are exact. */
#include "core/frames/shrinker.h"

#include "core/base/cpu.h"

typedef int32_t channels __attribute__((vector_size(4 * sizeof(int32_t))));
typedef double wide_channels __attribute__((vector_size(4 * sizeof(double))));

struct shrinker {
    struct dimensions from, to;
    uint32_t *out; /* The next pixel of the result. */
    int filled;    /* Units of the result's current row that have been added. */
    wide_channels sums[];
};

struct dimensions dimensions_with_longer_side(struct dimensions from, int side)
{
    int64_t longer = MAX(from.width, from.height);
    int width = (int)(((int64_t)from.width * side + longer / 2) / longer);
    int height = (int)(((int64_t)from.height * side + longer / 2) / longer);
    return (struct dimensions){MAX(width, 1), MAX(height, 1)};
}

struct shrinker *shrinker_new(struct dimensions from, struct dimensions to, uint32_t *out,
                              struct render_context *ctx, struct error *err)
{
    struct shrinker *shrinker =
        render_calloc(ctx, sizeof *shrinker + (size_t)to.width * sizeof *shrinker->sums, err);
    if (shrinker) {
        shrinker->from = from;
        shrinker->to = to;
        shrinker->out = out;
    }
    return shrinker;
}

static inline channels unpack(uint32_t pixel)
{
    return (channels){(int32_t)(pixel & 255), (int32_t)(pixel >> 8 & 255),
                      (int32_t)(pixel >> 16 & 255), (int32_t)(pixel >> 24)};
}

ALSO_FOR_AVX2 void shrinker_add_row(struct shrinker *shrinker, const uint32_t *row)
{
    struct dimensions from = shrinker->from, to = shrinker->to;
    /* The row may straddle two rows of the result. */
    int upper = MIN(to.height, from.height - shrinker->filled), lower = to.height - upper;
    bool completes_row = shrinker->filled + upper == from.height;
    double area = (double)from.width * from.height;
    channels straddling = {0}; /* The pixel that the last result pixel ended in. */
    int left_over = 0;         /* Its units that belong to this one. */
    for (int x = 0; x < to.width; x++) {
        channels sum = straddling * left_over, whole = {0};
        int needed = from.width - left_over;
        for (; needed > to.width; needed -= to.width)
            whole += unpack(*row++);
        straddling = unpack(*row++);
        left_over = to.width - needed;
        sum += whole * to.width + straddling * needed;
        wide_channels wide = __builtin_convertvector(sum, wide_channels);
        shrinker->sums[x] += wide * (double)upper;
        if (!completes_row)
            continue;
        channels mean = __builtin_convertvector(shrinker->sums[x] / area + 0.5, channels);
        *shrinker->out++ = (uint32_t)mean[0] | (uint32_t)mean[1] << 8 | (uint32_t)mean[2] << 16 |
                           (uint32_t)mean[3] << 24;
        shrinker->sums[x] = wide * (double)lower;
    }
    shrinker->filled = completes_row ? lower : shrinker->filled + upper;
}

bool shrink_pixels(const uint32_t *pixels, struct dimensions from, uint32_t *out,
                   struct dimensions to, struct render_context *ctx, struct error *err)
{
    struct shrinker *shrinker = shrinker_new(from, to, out, ctx, err);
    if (!shrinker)
        return false;
    for (int y = 0; y < from.height; y++)
        shrinker_add_row(shrinker, pixels + (size_t)y * (size_t)from.width);
    render_free(shrinker);
    return true;
}
