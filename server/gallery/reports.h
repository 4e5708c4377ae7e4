/* Visitors' reports on a demo or a comment, which is given by its number. */
#pragma once

#include "server/gallery/db.h"

#include <cJSON.h>

enum report_target { ON_DEMO, ON_COMMENT };

/* `visitor` is a hash. One visitor's second report changes nothing. */
void reports_add(struct db *db, enum report_target target, int64_t number, struct span visitor,
                 struct span reason);
void reports_clear(struct db *db, enum report_target target, int64_t number);

/* Makes an array of objects with a `reason` and, if asked, a `visitor`. */
cJSON *reports_to_json(struct db *db, enum report_target target, int64_t number,
                       bool with_visitors);
/* Adds those of such an array. */
void reports_from_json(struct db *db, enum report_target target, int64_t number,
                       const cJSON *array);
