#include "core/languages/ix/blend.h"

#include "core/languages/ix/numbers.h"

/* The order of operations in each formula is fixed, since rounding decides pixels. B is below,
 * and A above. */
/* clang-format off */
#define MODES(MODE) \
    MODE(normal,      A) \
    MODE(none,        B) \
    MODE(add,         B + A) \
    MODE(lineardodge, A + B) \
    MODE(subtract,    B - A) \
    MODE(darken,      least(B, A)) \
    MODE(lighten,     greatest(B, A)) \
    MODE(multiply,    B * A / 255) \
    MODE(screen,      255 - (255 - B) * (255 - A) / 255) \
    MODE(difference,  fabs(B - A)) \
    MODE(exclusion,   255 - ((255 - B) * (255 - A) / 255 + B * A / 255)) \
    MODE(linearburn,  B + A - 255) \
    MODE(invert,      ~to_int(A) & 255) \
    MODE(colorburn,   A <= 0 ? 0 : 255 - (255 - B) * 255 / A) \
    MODE(colordodge,  A >= 255 ? 255 : B * 255 / (255 - A)) \
    MODE(overlay,     B < 128 ? 2 * B * A / 255 : 255 - 2 * (255 - B) * (255 - A) / 255) \
    MODE(hardlight,   A < 128 ? 2 * B * A / 255 : 255 - 2 * (255 - B) * (255 - A) / 255) \
    MODE(softlight,   B < 128 ? ((to_int(A) >> 1) + 64) * B * (2.0 / 255) \
                              : 255 - (191 - (to_int(A) >> 1)) * (255 - B) * (2.0 / 255))
/* clang-format on */

#define AS_ENUM(name, formula) MODE_##name,
#define AS_NAME(name, formula) #name,
#define AS_CASE(name, formula) \
    case MODE_##name:          \
        return formula;

enum { MODES(AS_ENUM) MODE_COUNT };

int blend_named(struct span name)
{
    static const char *const names[] = {MODES(AS_NAME)};
    for (int mode = 0; mode < MODE_COUNT; mode++)
        if (span_is(name, names[mode]))
            return mode;
    return BLEND_NORMAL;
}

double blend(int mode, double below, double above)
{
    const double B = below, A = above;
    switch (mode) {
        MODES(AS_CASE)
    }
    return A;
}
