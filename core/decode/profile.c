#include "core/decode/profile.h"

#include "core/frames/frame.h"

#include <lcms2.h>
#include <stdlib.h>

enum { LEVELS = 256, TRIAL_STEP = 51 };

struct profile {
    enum profile_space space;
    cmsHTRANSFORM transform;
    uint32_t greys[LEVELS]; /* For SPACE_GREY, each level's colour. */
};

size_t profile_working_bytes(struct span icc)
{
    return (2 << 20) + 8 * MIN(icc.size, PROFILE_MAX_BYTES);
}

void profile_convert(const struct profile *profile, uint32_t *row, int width)
{
    if (profile->space == SPACE_GREY) {
        for (int x = 0; x < width; x++)
            row[x] = (row[x] & OPAQUE) | profile->greys[RED_OF(row[x])];
        return;
    }
    cmsDoTransform(profile->transform, row, row, (cmsUInt32Number)width);
    for (int x = 0; profile->space != SPACE_RGB && x < width; x++)
        row[x] |= OPAQUE;
}

/* Most profiles are sRGB itself, and converting would only add errors of rounding. */
static bool changes_colours(const struct profile *profile)
{
    if (profile->space != SPACE_RGB && profile->space != SPACE_GREY)
        return true;
    for (int red = 0; red < LEVELS; red += TRIAL_STEP)
        for (int green = 0; green < LEVELS; green += TRIAL_STEP)
            for (int blue = 0; blue < LEVELS; blue += TRIAL_STEP) {
                uint32_t colour = profile->space == SPACE_GREY ? RGB(red, red, red)
                                                               : RGB(red, green, blue),
                         converted = colour;
                profile_convert(profile, &converted, 1);
                if (colour_distance(colour, converted) > 12) /* Two levels in each channel. */
                    return true;
            }
    return false;
}

static cmsHTRANSFORM transform_to_srgb(struct span icc, enum profile_space space)
{
    static const cmsUInt32Number layouts[] = {[SPACE_RGB] = TYPE_RGBA_8,
                                              [SPACE_GREY] = TYPE_GRAY_8,
                                              [SPACE_CMYK] = TYPE_CMYK_8,
                                              [SPACE_INVERTED_CMYK] = TYPE_CMYK_8_REV};
    cmsHPROFILE from = cmsOpenProfileFromMem(icc.data, (cmsUInt32Number)icc.size),
                to = cmsCreate_sRGBProfile();
    cmsHTRANSFORM transform =
        from && to ? cmsCreateTransform(from, layouts[space], to, TYPE_RGBA_8, INTENT_PERCEPTUAL, 0)
                   : NULL;
    if (from)
        cmsCloseProfile(from);
    if (to)
        cmsCloseProfile(to);
    return transform;
}

bool profile_open(struct profile **out, struct span icc, enum profile_space space)
{
    struct profile *profile =
        icc.size && icc.size <= PROFILE_MAX_BYTES ? calloc(1, sizeof *profile) : NULL;
    if (!profile)
        return false;
    profile->space = space;
    profile->transform = transform_to_srgb(icc, space);
    if (!profile->transform) {
        free(profile);
        return false;
    }
    for (int level = 0; space == SPACE_GREY && level < LEVELS; level++)
        cmsDoTransform(profile->transform, &(uint8_t){(uint8_t)level}, &profile->greys[level], 1);
    if (changes_colours(profile))
        *out = profile;
    else
        profile_free(profile);
    return true;
}

void profile_describe(struct buffer *icc, double file_gamma, const double points[8],
                      enum profile_space space)
{
    cmsToneCurve *curve = cmsBuildGamma(NULL, 1 / file_gamma);
    if (!curve)
        return;
    cmsCIExyY white = {points[0], points[1], 1};
    cmsCIExyYTRIPLE primaries = {
        {points[2], points[3], 1}, {points[4], points[5], 1}, {points[6], points[7], 1}};
    cmsHPROFILE made =
        space == SPACE_GREY
            ? cmsCreateGrayProfile(cmsD50_xyY(), curve)
            : cmsCreateRGBProfile(&white, &primaries, (cmsToneCurve *[]){curve, curve, curve});
    cmsUInt32Number size = 0;
    char *bytes = made && cmsSaveProfileToMem(made, NULL, &size) ? buffer_extend(icc, size) : NULL;
    if (bytes && !cmsSaveProfileToMem(made, bytes, &size))
        buffer_truncate(icc, 0);
    if (made)
        cmsCloseProfile(made);
    cmsFreeToneCurve(curve);
}

void profile_free(struct profile *profile)
{
    if (profile)
        cmsDeleteTransform(profile->transform);
    free(profile);
}
