#include "core/languages/ix/meta.h"

#include "core/base/cpu.h"
#include "core/base/threads.h"

static double linear_of_byte[256];

/* From an sRGB channel to linear light. */
static double compute_linear(double channel)
{
    double share = channel / 255;
    return share <= 0.03928 ? share / 12.92 : pow((share + 0.055) / 1.055, 2.4);
}

static void tabulate_linear(void)
{
    for (int byte = 0; byte < COUNT_OF(linear_of_byte); byte++)
        linear_of_byte[byte] = compute_linear(byte);
}

static void prepare_linear(void)
{
    static atomic_bool tabulated;
    run_once(&tabulated, tabulate_linear);
}

static inline double linear(double channel)
{
    bool is_byte = channel >= 0 && channel <= 255 && channel == (int)channel;
    return is_byte ? linear_of_byte[(int)channel] : compute_linear(channel);
}

/* Call prepare_linear() first. */
static inline double luma(double r, double g, double b)
{
    return 0.2126 * linear(r) + 0.7152 * linear(g) + 0.0722 * linear(b);
}

static double hue(double r, double g, double b, double high, double spread)
{
    if (high == 0 || spread == 0)
        return 0;
    double sixths;
    if (b == high)
        sixths = 4 + (r - g) / spread;
    else if (g == high)
        sixths = 2 + (b - r) / spread;
    else
        sixths = (g - b) / spread;
    return sixths / 6 < 0 ? sixths / 6 + 1 : sixths / 6;
}

/* HSL's, from the highest and lowest channels as fractions of 1. */
static double saturation(double high, double low)
{
    if (high == low)
        return 0;
    return (high + low) / 2 < 0.5 ? (high - low) / (high + low) : (high - low) / (2 - high - low);
}

static inline double colour_value(enum slot slot, double r, double g, double b)
{
    if (slot == SLOT_luma)
        return luma(r, g, b);
    double high = greatest(r, greatest(g, b)), low = least(r, least(g, b));
    if (isnan(high))
        return NAN;
    switch (slot) {
    case SLOT_val:
        return high / 255;
    case SLOT_light:
        return (high + low) / 2 / 255;
    case SLOT_hue:
        return hue(r, g, b, high, high - low);
    default:
        return saturation(high / 255, low / 255);
    }
}

static double place_value(const double *slots, enum slot slot)
{
    double x = (slots[SLOT_x] - slots[SLOT_w] / 2) / (slots[SLOT_w] / 2);
    double y = (slots[SLOT_y] - slots[SLOT_h] / 2) / (slots[SLOT_h] / 2);
    if (slot == SLOT_dst)
        return sqrt((x * x + y * y) / 2);
    double turns = atan2(y, x) / TAU;
    return turns < 0 ? turns + 1 : turns;
}

double meta_value(const struct ix_machine *m, enum slot slot)
{
    if (slot == SLOT_num || slot == SLOT_top)
        return slot == SLOT_num ? m->depth : ix_peek(m);
    if (slot == SLOT_dst || slot == SLOT_ang)
        return place_value(m->slots, slot);
    prepare_linear();
    return colour_value(slot, m->slots[SLOT_r], m->slots[SLOT_g], m->slots[SLOT_b]);
}

ALSO_FOR_AVX2 void meta_colour_row(double *restrict out, enum slot slot, row *restrict channels)
{
    prepare_linear();
    for (int i = 0; i < ROW_LANES; i++)
        out[i] = colour_value(slot, channels[0][i], channels[1][i], channels[2][i]);
}
