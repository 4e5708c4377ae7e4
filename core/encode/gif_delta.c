#include "core/encode/gif_delta.h"

#include "core/base/cpu.h"

#include <string.h>

/* A stand-in is at most this far from its colour, in a straight line through RGB. */
enum { NEAR_DISTANCE = 20 };

/* Two frames whose pixels can be compared, to tell which stay as they are. */
struct comparison {
    const struct frame *now, *before; /* The second is NULL if none stays. */
    bool must_stay; /* Written again, such a pixel would change its colour a little, and flicker. */
};

static struct comparison compare(const struct indexed_frame *current,
                                 const struct indexed_frame *previous)
{
    if (current->palette == previous->palette)
        return (struct comparison){&current->frame, &previous->frame, false};
    /* An exact frame must not keep a pixel that was written lossily. */
    bool may_stay = previous->palette && (previous->is_exact || !current->is_exact);
    return (struct comparison){current->drawn, may_stay ? previous->drawn : NULL,
                               may_stay && !current->is_exact};
}

/* Sets each byte of `mask` to all ones where the pixel stays, and to 0 elsewhere. */
ALSO_FOR_AVX2 static void mark_unchanged(uint8_t *restrict mask, struct comparison frames,
                                         struct rect rect)
{
    for (int y = 0; y < rect.height; y++, mask += rect.width) {
        const void *now = frame_row(frames.now, rect, y),
                   *before = frame_row(frames.before, rect, y);
        if (frames.now->indices)
            for (int x = 0; x < rect.width; x++)
                mask[x] = ((const uint8_t *)now)[x] == ((const uint8_t *)before)[x] ? 0xff : 0;
        else
            for (int x = 0; x < rect.width; x++)
                mask[x] = ((const uint32_t *)now)[x] == ((const uint32_t *)before)[x] ? 0xff : 0;
    }
}

/* The index after the palette's last, or else one that no changed pixel has. */
static int find_free_index(const struct palette *palette, const uint8_t *indices,
                           const uint8_t *mask, size_t count)
{
    if (palette->count < PALETTE_MAX_COLOURS)
        return palette->count;
    bool used[PALETTE_MAX_COLOURS + 1] = {false};
    for (size_t i = 0; i < count; i++)
        used[mask[i] ? PALETTE_MAX_COLOURS : indices[i]] = true;
    const bool *unused = memchr(used, false, PALETTE_MAX_COLOURS);
    return unused ? (int)(unused - used) : NOT_TRANSPARENT;
}

/* Turns the mask into `others`. */
ALSO_FOR_AVX2 static void offer_transparency(uint8_t *restrict indices, uint8_t *restrict mask,
                                             size_t count, uint8_t transparent, bool first,
                                             bool only)
{
    for (size_t i = 0; i < count; i++) {
        uint8_t colour = indices[i], see_through = mask[i] ? transparent : colour;
        indices[i] = first || only ? see_through : colour;
        mask[i] = first && !only ? colour : see_through;
    }
}

bool gif_delta_extract(struct gif_delta *out, const struct indexed_frame *current,
                       const struct indexed_frame *previous, const struct palette *common,
                       enum unchanged_as unchanged_as, struct scratch_buffer *scratch,
                       struct render_context *ctx, struct error *err)
{
    if (!scratch_buffer_grow(
            ctx, scratch, 2 * frame_pixels(&current->frame) + sizeof(struct palette) + sizeof(int),
            err))
        return false;
    struct comparison frames = compare(current, previous);
    struct rect rect = frame_changes(frames.now, frames.before);
    size_t count = (size_t)rect.width * (size_t)rect.height;
    uint8_t *indices = scratch->bytes, *end = indices;
    for (int y = 0; y < rect.height; y++)
        end = mempcpy(end, frame_row(&current->frame, rect, y), (size_t)rect.width);
    struct gif_image image = {rect.width,
                              rect.height,
                              indices,
                              .palette = current->palette,
                              .has_own_palette = current->palette != common,
                              .transparent = NOT_TRANSPARENT};
    /* A frame that changes nothing needs no palette. */
    bool is_empty = frames.must_stay && count == 1 &&
                    !memcmp(frame_row(frames.now, rect, 0), frame_row(frames.before, rect, 0),
                            sizeof(uint32_t));
    if (is_empty && common->count < PALETTE_MAX_COLOURS) {
        image.palette = common;
        image.has_own_palette = false;
    }
    if (frames.before && (frames.must_stay || unchanged_as != UNCHANGED_AS_COLOUR)) {
        mark_unchanged(end, frames, rect);
        image.transparent = find_free_index(image.palette, indices, end, count);
        image.others_is_mask = image.transparent == NOT_TRANSPARENT;
        if (!image.others_is_mask)
            offer_transparency(indices, end, count, (uint8_t)image.transparent,
                               unchanged_as == UNCHANGED_AS_TRANSPARENT_FIRST, frames.must_stay);
        image.others = end;
        end += count;
    }
    end = mempcpy(end, &image.transparent, sizeof image.transparent);
    if (image.has_own_palette)
        end = mempcpy(end, current->palette->colours,
                      (size_t)current->palette->count * sizeof(uint32_t));
    *out = (struct gif_delta){rect, image, (size_t)(end - indices)};
    return true;
}

/* Each list is kept in order by insertion. */
void gif_find_near_colours(struct lzw_near *near, const struct palette *palette)
{
    memset(near->counts, 0, sizeof near->counts);
    for (int index = 0; index < palette->count; index++) {
        uint8_t *list = near->indices[index];
        int distances[LZW_MAX_NEAR], count = 0;
        for (int other = 0; other < palette->count; other++) {
            int distance = colour_distance(palette->colours[index], palette->colours[other]);
            bool is_full = count == LZW_MAX_NEAR;
            if (other == index ||
                distance > (is_full ? distances[count - 1] : NEAR_DISTANCE * NEAR_DISTANCE))
                continue;
            int at = is_full ? count - 1 : count++;
            for (; at > 0 && distances[at - 1] > distance; at--) {
                distances[at] = distances[at - 1];
                list[at] = list[at - 1];
            }
            distances[at] = distance;
            list[at] = (uint8_t)other;
        }
        near->counts[index] = (uint8_t)count;
    }
}
