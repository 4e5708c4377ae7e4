/* The meta-variables, which are computed when they are loaded. */
#pragma once

#include "core/languages/ix/machine.h"

double meta_value(const struct ix_machine *m, enum slot slot);
