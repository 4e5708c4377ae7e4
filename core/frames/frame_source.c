#include "core/frames/frame_source.h"

/* Each worker gets about this many runs of frames. More would even out the load a little better,
 * but each begins with a frame drawn twice. */
enum { RUNS_PER_WORKER = 8 };

static bool allocate_frame(const struct film *film, struct frame *frame, struct error *err)
{
    *frame = (struct frame){.width = film->drawing->width, .height = film->drawing->height};
    if (film->drawing->palette.count)
        frame->indices = pace_alloc(film->pace, frame_pixels(frame), err);
    else
        frame->colours = pace_alloc(film->pace, frame_pixels(frame) * sizeof(uint32_t), err);
    return frame->indices || frame->colours;
}

const struct frame *film_frame(struct film *film, int worker, int index, struct error *err)
{
    struct reel *reel = &film->reels[worker];
    int number = film->timeline->frames[index];
    if (reel->numbers[reel->newest] != number + 1)
        reel->newest = !reel->newest;
    struct frame *frame = &reel->frames[reel->newest];
    if (reel->numbers[reel->newest] == number + 1)
        return frame;

    reel->numbers[reel->newest] = 0;
    if (!frame->indices && !frame->colours && !allocate_frame(film, frame, err))
        return NULL;
    const struct drawing *drawing = film->drawing;
    if (!drawing->language->draw(drawing, number, frame, &reel->scratch, film->pace, err)) {
        film->failed[number] = true;
        return NULL;
    }
    film->drawn[number] = true;
    reel->numbers[reel->newest] = number + 1;
    return frame;
}

const struct frame *film_frame_after(struct film *film, int worker, int index,
                                     const struct frame **previous, struct error *err)
{
    *previous = index ? film_frame(film, worker, index - 1, err) : NULL;
    return index && !*previous ? NULL : film_frame(film, worker, index, err);
}

bool film_for_each(struct film *film, pace_task *task, void *context, struct error *err)
{
    int count = film->timeline->count, threads = film->pace->threads;
    int run = MAX(count / (RUNS_PER_WORKER * threads), MIN(4, (count + threads - 1) / threads));
    return pace_for(film->pace, count, run, task, context, err);
}

static bool check_frame(void *context, int index, int worker, struct error *err)
{
    struct film *film = context;
    return film->drawn[film->timeline->frames[index]] || film_frame(film, worker, index, err);
}

bool film_check(struct film *film, struct error *err)
{
    return pace_for(film->pace, film->timeline->count, 1, check_frame, film, err);
}

void film_find_first_error(struct film *film, struct error *err)
{
    if (!err->has_cell)
        return; /* A limit or the host stopped the render; that is no frame's own fault. */
    int first = 0;
    while (first < film->timeline->count && !film->failed[film->timeline->frames[first]])
        first++;
    pace_for(film->pace, first, 1, check_frame, film, err);
}

int film_sample(const struct film *film, int sample, int samples)
{
    /* Even steps would land on round values of t, at which programs are often at their simplest. */
    int percent = 62 * (sample + 1) % 100;
    return film->timeline->count * (100 * sample + percent) / (100 * samples);
}

void film_release(struct film *film)
{
    for (struct reel *reel = film->reels; reel < film->reels + PACE_MAX_THREADS; reel++) {
        pace_free(reel->scratch);
        for (int i = 0; i < 2; i++) {
            pace_free(reel->frames[i].indices);
            pace_free(reel->frames[i].colours);
        }
        *reel = (struct reel){0};
    }
}
