/* The plain, slow way to do what CFRS[] and Floater do cleverly, to compare them with. */
#pragma once

#include "core/base/buffer.h"

/* Compares the stamped canvas at sleep number `sleeps` with a turtle that takes every step. A
 * program that is wrong, or too long to walk, passes. */
bool cfrs_agrees(struct span clean_code, unsigned sleeps);

/* Reads a picture, then a list of pixels to paint, from `bytes`. After each it compares some
 * params with a pixel-by-pixel flood. */
bool floater_params_agree(struct span bytes);
