/* What is written down about each reply: its metrics, and a line of the access log. */
#pragma once

#include "server/http/exchange.h"
#include "server/http/metrics.h"

void log_request(const struct exchange *exchange, struct metrics *metrics);
