/* A sunset over a chequered floor, above colour bars: gradients, hard edges, fine lines and every
 * hue, so that any filter shows. Integers only, to be the same everywhere. */
#include "core/languages/ix/test_card.h"

#include "core/base/threads.h"
#include "core/base/util.h"
#include "core/frames/frame.h"

#include <stdbool.h>
#include <stdlib.h>

enum {
    SIDE = TEST_CARD_SIDE,
    HORIZON = 300,
    BARS_TOP = 448,
    RAMP_TOP = 492,
    SUN_Y = 190,
    SUN_RADIUS = 112
};

/* `share` runs from 0 to 256. */
static uint32_t mix(uint32_t from, uint32_t to, int share)
{
    return RGB((RED_OF(from) * (256 - share) + RED_OF(to) * share) / 256,
               (GREEN_OF(from) * (256 - share) + GREEN_OF(to) * share) / 256,
               (BLUE_OF(from) * (256 - share) + BLUE_OF(to) * share) / 256);
}

static int zigzag(int x, int period)
{
    return abs(x % period - period / 2);
}

static uint32_t sky_at(int x, int y)
{
    int height = HORIZON - y, across = x - SIDE / 2, down = y - SUN_Y;
    if (height < zigzag(x + 40, 190) / 3 + zigzag(x, 46) / 3)
        return RGB(28, 16, 64);
    if (height < 14 + zigzag(x + 150, 300) * 2 / 5 + zigzag(x + 9, 74) / 3)
        return RGB(84, 36, 110);
    if (across * across + down * down < SUN_RADIUS * SUN_RADIUS &&
        (down < 0 || down % 16 > down / 14))
        return mix(RGB(255, 240, 120), RGB(255, 70, 110), (down + SUN_RADIUS) * 128 / SUN_RADIUS);
    if (y < 130 && (x * x * 7 + y * y * 13 + x * y * 31) % 613 == 5)
        return RGB(255, 255, 255);
    if (y < 200)
        return mix(RGB(12, 18, 70), RGB(160, 50, 150), y * 256 / 200);
    return mix(RGB(160, 50, 150), RGB(255, 150, 70), (y - 200) * 256 / (HORIZON - 200));
}

static uint32_t floor_at(int x, int y)
{
    int nearness = y - HORIZON + 24;
    bool light = ((x - SIDE / 2) * 2 + 64 * nearness) / nearness % 2 != 600 / nearness % 2;
    return mix(RGB(230, 120, 120), light ? RGB(30, 210, 200) : RGB(10, 40, 80),
               MIN(256, (y - HORIZON) * 4));
}

static uint32_t colour_at(int x, int y)
{
    static const uint32_t bars[] = {RGB(255, 255, 255), RGB(255, 255, 0), RGB(0, 255, 255),
                                    RGB(0, 255, 0),     RGB(255, 0, 255), RGB(255, 0, 0),
                                    RGB(0, 0, 255),     RGB(0, 0, 0)};
    if (y < BARS_TOP)
        return y < HORIZON ? sky_at(x, y) : floor_at(x, y);
    return y < RAMP_TOP ? bars[x * COUNT_OF(bars) / SIDE] : RGB(x / 2, x / 2, x / 2);
}

static uint32_t pixels[SIDE][SIDE];

static void draw_pixels(void)
{
    for (int y = 0; y < SIDE; y++)
        for (int x = 0; x < SIDE; x++)
            pixels[y][x] = colour_at(x, y) | OPAQUE;
}

const uint8_t *test_card(void)
{
    static atomic_bool drawn;
    run_once(&drawn, draw_pixels);
    return (const uint8_t *)pixels;
}
