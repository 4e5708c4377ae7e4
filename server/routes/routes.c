#include "server/routes/routes.h"

#include "server/http/reply.h"

#include <string.h>

enum { GET = METHOD_GET, POST = METHOD_POST, PATCH = METHOD_PATCH, DELETE = METHOD_DELETE };

const struct route routes[] = {
    {"/render", GET | POST, GET | POST, route_render},
    {"/i/{lang}/{file}", GET, GET, route_image},
    {"/run", GET | POST, GET | POST, route_run},
    {"/trace", GET, GET, route_trace},
    {"/s/{lang}/{link}", GET, GET, route_share},
    {"/oembed", GET, GET, route_oembed},
    {"/", GET, GET, route_playground},
    {"/static/{file}", GET, GET, route_asset},
    {"/api/languages", GET, GET, route_languages},
    {"/openapi.json", GET, GET, route_openapi},
    {"/robots.txt", GET, GET, route_robots},
    {"/gallery", GET, GET, route_gallery},
    {"/d/{id}", GET, GET, route_demo_page},
    {"/feed.xml", GET, GET, route_feed},
    {"/api/demos", GET | POST, GET, route_demos},
    {"/api/demos/{id}", GET | PATCH | DELETE, GET, route_demo},
    {"/api/demos/{id}/like", POST | DELETE, 0, route_like},
    {"/api/demos/{id}/report", POST, 0, route_report},
    {"/moderation", GET, 0, route_moderation_page},
    {"/api/moderation", GET, 0, route_moderation_queue},
    {"/api/moderation/{id}/{verdict}", POST, 0, route_moderation_verdict},
    {"/metrics", GET, GET, route_metrics},
    {"/hooks/slack", POST, 0, route_slack},
    {"/hooks/discord", POST, 0, route_discord},
    {"/healthz", GET, GET, route_health},
    {0},
};

static bool matches(const struct route *route, struct span path, struct span *captures)
{
    struct span pattern = span_of(route->pattern);
    memset(captures, 0, MAX_CAPTURES * sizeof *captures);
    for (int captured = 0; pattern.data && path.data;) {
        struct span wanted = span_cut(&pattern, '/'), segment = span_cut(&path, '/');
        if (span_starts_with(wanted, "{"))
            captures[captured++] = segment;
        else if (!span_equals(wanted, segment))
            return false;
    }
    return !pattern.data && !path.data;
}

/* Returns the table's last row if there is none. */
static const struct route *find_exact_route(struct span path, struct span *captures)
{
    const struct route *route = routes;
    while (route->pattern && !matches(route, path, captures))
        route++;
    return route;
}

/* The same, but a final slash is forgiven. */
static const struct route *find_route(struct span path, struct span *captures)
{
    const struct route *route = find_exact_route(path, captures);
    if (route->pattern || !path.size || path.data[path.size - 1] != '/')
        return route;
    return find_exact_route((struct span){path.data, path.size - 1}, captures);
}

static void list_methods(struct exchange *exchange, const char *header, unsigned methods)
{
    static const char *const names[] = {"GET, HEAD", "POST", "PATCH", "DELETE"};
    struct buffer list = {0};
    for (int i = 0; i < COUNT_OF(names); i++)
        if (methods >> i & 1)
            buffer_printf(&list, "%s, ", names[i]);
    buffer_add_string(&list, "OPTIONS");
    reply_header(exchange, header, buffer_span(&list).data);
    buffer_free(&list);
}

static void answer_options(struct exchange *exchange, const struct route *route)
{
    reply_no_content(exchange);
    list_methods(exchange, "Allow", route->methods);
    exchange->any_origin = route->open_methods;
    if (!route->open_methods)
        return;
    list_methods(exchange, "Access-Control-Allow-Methods", route->open_methods);
    /* Allowing Content-Type where a POST changes things would let any page make one. */
    reply_header(exchange, "Access-Control-Allow-Headers",
                 route->open_methods == route->methods ? "Content-Type, If-None-Match"
                                                       : "If-None-Match");
    reply_header(exchange, "Access-Control-Max-Age", "86400");
}

void routes_dispatch(struct exchange *exchange)
{
    const struct route *route = find_route(exchange->path, exchange->captures);
    /* A proxy may also pass the public URL's path on, and a visitor may come round the proxy. */
    struct span base = exchange->service->settings.base_path;
    struct span start = {exchange->path.data, MIN(exchange->path.size, base.size)};
    if (!route->pattern && span_equals(start, base)) {
        struct span rest = span_after(exchange->path, base.size);
        route = find_route(rest.size ? rest : span_of("/"), exchange->captures);
    }
    exchange->route = route->pattern;
    exchange->any_origin = !route->pattern || route->open_methods & exchange->method;
    if (exchange->refusal) {
        reply_error(exchange, exchange->refusal);
    } else if (!route->pattern) {
        reply_not_found(exchange, "route");
    } else if (route->methods & exchange->method) {
        route->handler(exchange);
    } else if (exchange->method == METHOD_OPTIONS) {
        answer_options(exchange, route);
    } else {
        struct error err;
        error_set(&err, ERROR_METHOD_NOT_ALLOWED, "%s does not take %.20s.", route->pattern,
                  exchange->method_name);
        reply_error(exchange, &err);
        list_methods(exchange, "Allow", route->methods);
    }
}
