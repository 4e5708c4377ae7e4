/* The URL, form, multipart and JSON readers. An input is a content type's number, a query, a line
 * feed and a body. */
#include "server/base/json.h"
#include "server/request/body.h"
#include "server/request/query.h"
#include "server/request/request.h"

#include <assert.h>
#include <string.h>

/* The URL that we hand out for a request must mean that request. */
static void check_own_url(const struct request *request)
{
    struct buffer query = {0};
    struct arguments arguments = {0};
    struct error err;
    struct request *again = request_new();
    request_add_query(request, &query);
    query_read(&arguments, span_after(buffer_span(&query), query.size > 0));
    arguments_offer(&arguments, PARAM_LANG, span_of(request->program.language->name));
    arguments_offer(&arguments, PARAM_FORMAT, span_of(request->options.format->name));
    request->program.language->to_link(request->program.code,
                                       arguments_slot(&arguments, span_of("link")));
    bool understood = request_read(again, &arguments, &err);
    struct key key = request_key(request), same = request_key(again);
    assert(understood && memcmp(&key, &same, sizeof key) == 0);
    request_release(again);
    arguments_free(&arguments);
    buffer_free(&query);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char *const types[] = {"text/plain", "application/json",
                                        "multipart/form-data; boundary=b",
                                        "application/x-www-form-urlencoded", "image/png"};
    if (!size)
        return 0;
    struct span body = {(const char *)data + 1, size - 1}, query = span_cut(&body, '\n');
    struct arguments arguments = {0};
    struct request *request = request_new();
    struct error err;
    query_read(&arguments, query);
    if ((body.data &&
         !body_read(&arguments, span_of(types[data[0] % COUNT_OF(types)]), body, &err)) ||
        !request_read(request, &arguments, &err)) {
        request_explain_guesses(request, &err);
        cJSON_Delete(json_of_error(&err));
    } else if (!request->program.source_file.data) {
        check_own_url(request);
    }
    request_release(request);
    arguments_free(&arguments);
    return 0;
}
