#include "core/frames/frame_source.h"

#include <assert.h>

/* Each worker gets about this many runs of frames. More would even out the load a little better,
 * but each begins with a frame drawn twice. */
enum { RUNS_PER_WORKER = 8 };

static bool allocate_frame(const struct drawing *drawing, struct frame *frame,
                           struct render_context *ctx, struct error *err)
{
    if (frame->indices || frame->colours)
        return true;
    *frame = (struct frame){.width = drawing->width, .height = drawing->height};
    if (drawing->palette.count)
        frame->indices = render_alloc(ctx, frame_pixels(frame), err);
    else
        frame->colours = render_alloc(ctx, frame_pixels(frame) * sizeof(uint32_t), err);
    return frame->indices || frame->colours;
}

static bool draw_frame(struct frame_source *source, struct frame_cache *cache, int number,
                       struct frame *frame, struct error *err)
{
    const struct conversion *conversion = source->conversion;
    const struct drawing *drawing = conversion ? conversion->original : source->drawing;
    struct frame *drawn = conversion ? &cache->unconverted : frame;
    if (!allocate_frame(source->drawing, frame, source->ctx, err) ||
        !allocate_frame(drawing, drawn, source->ctx, err))
        return false;
    bool is_drawn = conversion && cache->unconverted_number == number + 1;
    cache->unconverted_number = 0;
    if (!is_drawn &&
        !drawing->language->draw(drawing, number, drawn, &cache->scratch, source->ctx, err)) {
        source->failed[number] = true;
        return false;
    }
    source->drawn[number] = true;
    cache->unconverted_number = conversion ? number + 1 : 0;
    return !conversion || conversion_apply(conversion, drawn, frame, source->ctx, err);
}

const struct frame *frame_source_get(struct frame_source *source, int worker, int index,
                                     struct error *err)
{
    assert(index >= 0 && index < source->timeline->count);
    struct frame_cache *cache = &source->caches[worker];
    int number = source->timeline->frames[index];
    if (cache->numbers[cache->newest] != number + 1)
        cache->newest = !cache->newest;
    struct frame *frame = &cache->frames[cache->newest];
    if (cache->numbers[cache->newest] == number + 1)
        return frame;

    cache->numbers[cache->newest] = 0;
    if (!draw_frame(source, cache, number, frame, err))
        return NULL;
    cache->numbers[cache->newest] = number + 1;
    return frame;
}

const struct frame *frame_source_get_pair(struct frame_source *source, int worker, int index,
                                          const struct frame **previous, struct error *err)
{
    *previous = NULL;
    if (index > 0) {
        *previous = frame_source_get(source, worker, index - 1, err);
        if (!*previous)
            return NULL;
    }
    return frame_source_get(source, worker, index, err);
}

bool frame_source_for_each(struct frame_source *source, parallel_task *task, void *context,
                           struct error *err)
{
    int count = source->timeline->count, threads = source->ctx->threads;
    int run = MAX(count / (RUNS_PER_WORKER * threads), MIN(4, (count + threads - 1) / threads));
    return parallel_for(source->ctx, count, run, task, context, err);
}

static bool check_frame(void *context, int index, int worker, struct error *err)
{
    struct frame_source *source = context;
    return source->drawn[source->timeline->frames[index]] ||
           frame_source_get(source, worker, index, err);
}

bool frame_source_check(struct frame_source *source, struct error *err)
{
    return parallel_for(source->ctx, source->timeline->count, 1, check_frame, source, err);
}

void frame_source_find_first_error(struct frame_source *source, struct error *err)
{
    if (!err->has_cell)
        return; /* A limit or the host stopped the render; that is no frame's own fault. */
    int first = 0;
    while (first < source->timeline->count && !source->failed[source->timeline->frames[first]])
        first++;
    parallel_for(source->ctx, first, 1, check_frame, source, err);
}

int frame_source_sample(const struct frame_source *source, int sample, int samples)
{
    /* Even steps would land on round values of t, at which programs are often at their simplest.
     * So each sample is offset within its step by a multiple of the golden ratio, 0.62. */
    int percent = 62 * (sample + 1) % 100;
    return source->timeline->count * (100 * sample + percent) / (100 * samples);
}

static void release_frame(struct frame *frame)
{
    render_free(frame->indices);
    render_free(frame->colours);
    *frame = (struct frame){0};
}

void frame_source_convert(struct frame_source *source, const struct conversion *conversion)
{
    for (struct frame_cache *cache = source->caches; cache < source->caches + RENDER_MAX_THREADS;
         cache++) {
        if (!source->conversion) {
            cache->unconverted = cache->frames[cache->newest];
            cache->unconverted_number = cache->numbers[cache->newest];
            cache->frames[cache->newest] = (struct frame){0};
        }
        for (int i = 0; i < 2; i++) {
            release_frame(&cache->frames[i]);
            cache->numbers[i] = 0;
        }
    }
    source->conversion = conversion;
    source->drawing = &conversion->shown;
}

void frame_source_release(struct frame_source *source)
{
    for (struct frame_cache *cache = source->caches; cache < source->caches + RENDER_MAX_THREADS;
         cache++) {
        render_free(cache->scratch);
        release_frame(&cache->unconverted);
        release_frame(&cache->frames[0]);
        release_frame(&cache->frames[1]);
        *cache = (struct frame_cache){0};
    }
}
