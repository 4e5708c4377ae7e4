#include "core/languages/floater/colours.h"

#include "core/base/util.h"

enum { MODE_GROUPS, MODE_GREY, LAST_MODE = 5 };

/* The EGA's sixteen. */
const uint32_t group_colours[GROUP_COUNT] = {
    RGB(0x00, 0x00, 0x00), RGB(0x00, 0x00, 0xaa), RGB(0x00, 0xaa, 0x00), RGB(0x00, 0xaa, 0xaa),
    RGB(0xaa, 0x00, 0x00), RGB(0xaa, 0x00, 0xaa), RGB(0xaa, 0x55, 0x00), RGB(0xaa, 0xaa, 0xaa),
    RGB(0x55, 0x55, 0x55), RGB(0x55, 0x55, 0xff), RGB(0x55, 0xff, 0x55), RGB(0x55, 0xff, 0xff),
    RGB(0xff, 0x55, 0x55), RGB(0xff, 0x55, 0xff), RGB(0xff, 0xff, 0x55), RGB(0xff, 0xff, 0xff),
};

/* Sorts a channel into one of four levels, which stand for the EGA's 0x00, 0x55, 0xaa and 0xff. */
static int level_of(int channel)
{
    return (channel >= 64) + (channel >= 160) + (channel >= 224);
}

enum group group_of_colour(uint32_t colour)
{
    int r = level_of(RED_OF(colour)), g = level_of(GREEN_OF(colour)), b = level_of(BLUE_OF(colour));
    int highest = MAX(r, MAX(g, b)), lit = MIN(highest, 2);
    if (!highest)
        return GROUP_NOTHING;
    if (r == 1 && g == 1 && b == 1)
        return GROUP_GRAPHICS; /* Dark grey. */
    if (r == 2 && g == 1 && b == 0)
        return GROUP_COMPARE; /* Brown. */
    /* A group's number is an EGA colour index, whose bits are bright, red, green and blue. */
    return 8 * (highest == 3) + 4 * (r >= lit) + 2 * (g >= lit) + (b >= lit);
}

bool is_graphics_mode(int64_t mode)
{
    return mode >= 0 && mode <= LAST_MODE;
}

/* Modes 2 to 5 pack red, green and blue into a number, with 2, 4, 6 or 8 bits for each. */
static int bits_per_channel(int64_t mode)
{
    return 2 * ((int)mode - 1);
}

uint32_t colour_of_number(int64_t mode, int64_t number)
{
    if (mode == MODE_GROUPS)
        return group_colours[number & 15];
    if (mode == MODE_GREY)
        return RGB(1, 1, 1) * (uint32_t)MAX(0, MIN(number, 255));
    int bits = bits_per_channel(mode), mask = (1 << bits) - 1;
    return RGB((number >> (2 * bits)) & mask, (number >> bits) & mask, number & mask) << (8 - bits);
}

int number_of_colour(int64_t mode, uint32_t colour)
{
    int r = RED_OF(colour), g = GREEN_OF(colour), b = BLUE_OF(colour);
    if (mode == MODE_GROUPS)
        return group_of_colour(colour);
    if (mode == MODE_GREY)
        return (299 * r + 587 * g + 114 * b + 500) / 1000; /* BT.601 luma, rounded. */
    int bits = bits_per_channel(mode), lost = 8 - bits;
    return ((r >> lost) << (2 * bits)) | ((g >> lost) << bits) | (b >> lost);
}
