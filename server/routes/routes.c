#include "server/routes/routes.h"

#include "server/http/reply.h"
#include "server/routes/chat/handlers.h"
#include "server/routes/common/errors.h"
#include "server/routes/gallery/handlers.h"
#include "server/routes/operators/handlers.h"
#include "server/routes/pictures/handlers.h"
#include "server/routes/site/handlers.h"

#include <string.h>

enum { NONE = 0, GET = METHOD_GET, POST = METHOD_POST };

const struct route routes[] = {
    {"/render", GET | POST, .get = &render_handler, .post = &render_handler},
    {"/i/{lang}/{file}", GET, .get = &image_handler},
    {"/i/{lang}/{options}/{file}", GET, .get = &image_handler},
    {"/run", GET | POST, .get = &run_handler, .post = &run_handler},
    {"/trace", GET, .get = &trace_handler},
    {"/s/{lang}/{link}", GET, .get = &share_handler},
    {"/e/{lang}/{link}", GET, .get = &embed_handler},
    {"/oembed", GET, .get = &oembed_handler},
    {"/", GET, .get = &playground_handler},
    {"/learn", GET, .get = &course_handler},
    {"/docs", GET, .get = &docs_handler},
    {"/docs/{page}", GET, .get = &docs_handler},
    {"/docs/images/{file}", GET, .get = &docs_image_handler},
    {"/static/{file}", GET, .get = &asset_handler},
    {"/static/{version}/{file}", GET, .get = &asset_handler},
    {"/api/languages", GET, .get = &languages_handler},
    {"/openapi.json", GET, .get = &openapi_handler},
    {"/robots.txt", GET, .get = &robots_handler},
    {"/gallery", GET, .get = &gallery_page_handler},
    {"/gallery/random", GET, .get = &random_demo_handler},
    {"/a/{id}", GET, .get = &gallery_page_handler},
    {"/account", GET, .get = &account_page_handler},
    {"/d/{id}.{extension}", GET, .get = &demo_image_handler},
    {"/d/{id}", GET, .get = &demo_page_handler},
    {"/d/{id}/embed", GET, .get = &demo_embed_handler},
    {"/feed.xml", GET, .get = &feed_handler},
    {"/api/demos", GET, .get = &list_demos_handler, .post = &publish_demo_handler},
    {"/api/demos/{id}", GET, .get = &get_demo_handler, .patch = &edit_demo_handler,
     .delete = &delete_demo_handler},
    {"/api/demos/{id}/like", NONE, .post = &like_handler, .delete = &like_handler},
    {"/api/demos/{id}/report", NONE, .post = &report_handler},
    {"/api/demos/{id}/versions", GET, .get = &list_versions_handler},
    {"/api/demos/{id}/author", NONE, .post = &attach_demo_handler},
    {"/api/demos/{id}/comments", GET, .get = &list_comments_handler, .post = &post_comment_handler},
    {"/api/demos/{id}/comments/{comment}", NONE, .delete = &delete_comment_handler},
    {"/api/demos/{id}/comments/{comment}/report", NONE, .post = &report_handler},
    {"/api/authors", NONE, .post = &claim_name_handler},
    {"/api/authors/me", NONE, .get = &own_author_handler},
    {"/api/authors/me/key", NONE, .post = &replace_key_handler},
    {"/moderation", NONE, .get = &moderation_page_handler},
    {"/api/moderation", NONE, .get = &demo_queue_handler, .post = &bulk_verdict_handler},
    {"/api/moderation/comments", NONE, .get = &comment_queue_handler},
    {"/api/moderation/summary", NONE, .get = &summary_handler},
    {"/api/moderation/{id}/{verdict}", NONE, .post = &verdict_handler},
    {"/api/moderation/actions/{action}/undo", NONE, .post = &undo_handler},
    {"/metrics", GET, .get = &metrics_handler},
    {"/hooks/slack", NONE, .post = &slack_handler},
    {"/hooks/discord", NONE, .post = &discord_handler},
    {"/hooks/mattermost", NONE, .post = &mattermost_handler},
    {"/healthz", GET, .get = &health_handler},
    {0},
};

static const struct handler *handler_for(const struct route *route, enum method method)
{
    switch (method) {
    case METHOD_GET:
        return route->get;
    case METHOD_POST:
        return route->post;
    case METHOD_PATCH:
        return route->patch;
    case METHOD_DELETE:
        return route->delete;
    default:
        return NULL;
    }
}

unsigned route_methods(const struct route *route)
{
    unsigned methods = 0;
    for (unsigned method = METHOD_GET; method < METHOD_OPTIONS; method <<= 1)
        if (handler_for(route, method))
            methods |= method;
    return methods;
}

/* Takes all segments but the last, or the only one. */
static struct span cut_all_but_last(struct span *path)
{
    struct span taken = span_cut(path, '/');
    while (path->data && span_find(*path, "/"))
        taken.size += 1 + span_cut(path, '/').size;
    return taken;
}

/* A {name} matches one segment, and {options} one or more. */
static bool matches(const struct route *route, struct span path, struct span *captures)
{
    struct span pattern = span_of(route->pattern);
    memset(captures, 0, MAX_CAPTURES * sizeof *captures);
    for (int captured = 0; pattern.data && path.data;) {
        struct span wanted = span_cut(&pattern, '/');
        struct span segment =
            span_is(wanted, "{options}") ? cut_all_but_last(&path) : span_cut(&path, '/');
        if (span_find(wanted, "}.{"))
            captures[captured++] = span_cut(&segment, '.');
        if (span_starts_with(wanted, "{") && segment.data)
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
    bool lacks_file = captures[2].data && !captures[2].size; /* Its {options} took the file. */
    if ((route->pattern && !lacks_file) || !path.size || path.data[path.size - 1] != '/')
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
    list_methods(exchange, "Allow", route_methods(route));
    exchange->any_origin = route->open_methods;
    if (!route->open_methods)
        return;
    list_methods(exchange, "Access-Control-Allow-Methods", route->open_methods);
    /* Allowing Content-Type where a POST changes things would let any page make one. */
    reply_header(exchange, "Access-Control-Allow-Headers",
                 route->open_methods == route_methods(route)
                     ? "Content-Type, If-None-Match, If-Range, Range"
                     : "If-None-Match, If-Range, Range");
    reply_header(exchange, "Access-Control-Max-Age", "86400");
}

/* A proxy may pass the public URL's path on, and a visitor may come round the proxy. Where a path
 * reads both ways, a fixed route beats one with an id: under "/a", "/a/gallery" is no author. */
static const struct route *find_route_under(struct span base, struct span path,
                                            struct span *captures)
{
    const struct route *route = find_route(path, captures);
    struct span start = {path.data, MIN(path.size, base.size)};
    if (!base.size || !span_equals(start, base) || (route->pattern && !captures[0].data))
        return route;
    struct span rest = span_after(path, base.size), inner_captures[MAX_CAPTURES] = {0};
    const struct route *inner = find_route(rest.size ? rest : span_of("/"), inner_captures);
    if (route->pattern && (!inner->pattern || inner_captures[0].data))
        return route;
    memcpy(captures, inner_captures, sizeof inner_captures);
    return inner;
}

bool routes_choose_handler(struct call *call, struct error *err)
{
    struct exchange *exchange = call->exchange;
    const struct route *route =
        find_route_under(exchange->settings->base_path, exchange->path, call->captures);
    exchange->route = route->pattern;
    exchange->any_origin = !route->pattern || route->open_methods & exchange->method;
    call->handler = handler_for(route, exchange->method);
    if (call->handler || exchange->is_refused)
        return true;
    if (!route->pattern)
        return error_not_found(err, "route");
    if (exchange->method == METHOD_OPTIONS) {
        answer_options(exchange, route);
    } else {
        error_set(err, ERROR_METHOD_NOT_ALLOWED, "%s does not take %.20s.", route->pattern,
                  exchange->method_name);
        call_reply_error(call, err);
        list_methods(exchange, "Allow", route_methods(route));
    }
    return true;
}
