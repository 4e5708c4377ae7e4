/* The picture that ix filters when it is given none. URLs depend on its exact pixels. */
#pragma once

#include <stdint.h>

enum { TEST_CARD_SIDE = 512 };

/* RGBA, drawn on first use and never freed. Any thread may ask. */
const uint8_t *test_card(void);
