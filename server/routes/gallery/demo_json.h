/* Demos as the API shows them. */
#pragma once

#include "server/gallery/demo.h"
#include "server/routes/common/call.h"

cJSON *json_of_demo(const struct call *call, const struct demo *demo);
/* As {demos, next}. */
cJSON *json_of_page(const struct call *call, const struct demos *page);
