/* The table of routes. */
#pragma once

#include "server/http/exchange.h"

struct route {
    const char *pattern;   /* A {name} matches one segment. */
    unsigned methods;      /* Of enum method. */
    unsigned open_methods; /* Those that change nothing, and so are open to any origin. */
    exchange_step *handler;
};

/* Ends with a row of NULLs. */
extern const struct route routes[];

void routes_dispatch(struct exchange *exchange);

/* Each file here holds a few related handlers. */
exchange_step route_render, route_image, route_run, route_trace, route_share, route_oembed;
exchange_step route_playground, route_asset, route_languages, route_openapi, route_robots;
exchange_step route_gallery, route_demo_page, route_feed, route_demos, route_demo, route_like,
    route_report;
exchange_step route_moderation_page, route_moderation_queue, route_moderation_verdict;
exchange_step route_slack, route_discord, route_health, route_metrics;

/* Replies with a demo's page, or on /oembed with its oEmbed. */
void show_demo(struct exchange *exchange, struct span id);
