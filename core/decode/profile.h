/* Colour profiles, by Little CMS. */
#pragma once

#include "core/base/buffer.h"

#include <stdint.h>

enum { PROFILE_MAX_BYTES = 4 << 20 };

/* What a row's four bytes hold. Grey is spread over the first three. */
enum profile_space { SPACE_RGB, SPACE_GREY, SPACE_CMYK, SPACE_INVERTED_CMYK };

struct profile;

/* About the most that opening it allocates. */
size_t profile_working_bytes(struct span icc);

/* Returns false if the profile is broken, or is for another space. If it would change nothing that
 * shows, it succeeds and leaves `*out` NULL. */
bool profile_open(struct profile **out, struct span icc, enum profile_space space);
/* Adds the ICC profile that PNG's gAMA and cHRM chunks describe. The points are x and y of white,
 * red, green and blue. */
void profile_describe(struct buffer *icc, double file_gamma, const double points[8],
                      enum profile_space space);

/* To sRGB, in place. Alpha stays, and inks become opaque. */
void profile_convert(const struct profile *profile, uint32_t *row, int width);
void profile_free(struct profile *profile);
