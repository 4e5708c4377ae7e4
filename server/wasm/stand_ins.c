/* The module's versions of what needs threads, a library or a server. */
#include "server/wasm/stand_ins.h"

#include "core/base/threads.h"
#include "core/decode/decode.h"
#include "core/encode/gif.h"
#include "core/encode/mp4.h"
#include "core/encode/png.h"
#include "core/languages/floater/machine.h"
#include "server/base/upload.h"
#include "server/wasm/module.h"

#include <string.h>

/* A worker does nothing else, so the time that passes is its CPU time. */
int64_t thread_cpu_ns(void)
{
    return (int64_t)(clock_ms() * 1e6);
}

bool team_is_free(void)
{
    return false;
}

void run_once(atomic_bool *done, void (*function)(void))
{
    if (!*done)
        function();
    *done = true;
}

static bool leave_to_server(const char *work, struct error *err)
{
    return error_set(err, "needs_server", "Only the server can %s.", work);
}

bool team_for(struct render_context *ctx, int count, int chunk, parallel_task *task, void *context,
              struct error *err)
{
    (void)ctx, (void)count, (void)chunk, (void)task, (void)context;
    return leave_to_server("start threads", err);
}

bool png_encode(struct frame_source *source, struct encoded *out, struct error *err)
{
    (void)source, (void)out;
    return leave_to_server("write a file", err);
}

bool gif_encode(struct frame_source *source, struct encoded *out, struct error *err)
{
    return png_encode(source, out, err);
}

bool mp4_encode(struct frame_source *source, struct encoded *out, struct error *err)
{
    return png_encode(source, out, err);
}

/* A Floater program is a PNG's stored values. Browsers change those as they decode: they multiply
 * by alpha, and some add noise against fingerprinting. */
bool picture_decode_stored(struct span file, struct picture *out, struct render_context *ctx,
                           struct error *err)
{
    (void)file, (void)out, (void)ctx;
    return leave_to_server("run Floater", err);
}

bool floater_run(struct field *field, struct console *console, int64_t seed,
                 struct render_context *ctx, struct error *err)
{
    (void)field, (void)console, (void)seed, (void)ctx;
    return leave_to_server("run Floater", err);
}

bool picture_is_recognised(struct span file)
{
    return file.size > 0;
}

bool picture_may_move(struct span file)
{
    (void)file;
    return false;
}

/* The page has laid it on its background, and ix does any shrinking. */
bool picture_decode_photo(struct span file, int max_side, struct background background,
                          struct picture *out, struct warnings *warnings,
                          struct render_context *ctx, struct error *err)
{
    (void)max_side, (void)background, (void)warnings;
    const struct decoded_photo *photo = (const void *)file.data;
    size_t size = file.size - sizeof *photo;
    *out = (struct picture){photo->width, photo->height, render_alloc(ctx, size, err), .frames = 1};
    if (out->rgba)
        memcpy(out->rgba, photo->rgba, size);
    return out->rgba != NULL;
}

/* There is no budget of memory here, and a request holds no upload. */
void memory_close(struct memory_account *account)
{
    (void)account;
}

void upload_free(struct upload *upload)
{
    (void)upload;
}
