#include "server/cli/line_reader.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

enum { BLOCK_BYTES = 256 << 10 };

static bool fail_to_read(const struct line_reader *reader, int cause, struct error *err)
{
    return error_bad_parameter(err, "file", "Cannot read %s: %s.", reader->path, strerror(cause));
}

static bool check_size(const struct line_reader *reader, size_t bytes, struct error *err)
{
    return bytes <= reader->max_file_bytes ||
           error_set(err, ERROR_TOO_LARGE, "%s is over the limit of %zu bytes. Split it by lines.",
                     reader->path, reader->max_file_bytes);
}

bool line_reader_open(struct line_reader *reader, const char *path, size_t max_file_bytes,
                      size_t max_line_bytes, struct error *err)
{
    *reader = (struct line_reader){.path = path,
                                   .file = strcmp(path, "-") == 0 ? stdin : fopen(path, "rbe"),
                                   .max_file_bytes = max_file_bytes,
                                   .max_line_bytes = max_line_bytes};
    struct stat found;
    if (!reader->file || fstat(fileno(reader->file), &found) != 0)
        return fail_to_read(reader, errno, err);
    if (S_ISDIR(found.st_mode))
        return fail_to_read(reader, EISDIR, err);
    return !S_ISREG(found.st_mode) || check_size(reader, (size_t)found.st_size, err);
}

/* An array of objects or of strings, as against a line that starts with a Markdown link. */
static bool starts_array(struct span text)
{
    text = span_trim(text);
    if (!span_starts_with(text, "["))
        return false;
    struct span rest = span_trim(span_after(text, 1));
    return span_starts_with(rest, "{") || span_starts_with(rest, "\"") || span_is(rest, "]");
}

/* Rewrites new text in place: the commas between items become the only line feeds. */
static void split_items(struct line_reader *reader, size_t from)
{
    for (char *at = reader->text.data + from; at < reader->text.data + reader->text.size; at++) {
        bool is_escaped = reader->json.after_backslash;
        reader->json.after_backslash = reader->json.in_string && *at == '\\' && !is_escaped;
        if (*at == '"' && !is_escaped)
            reader->json.in_string = !reader->json.in_string;
        if (reader->json.in_string)
            continue;
        bool opens = *at == '[' || *at == '{', closes = *at == ']' || *at == '}';
        reader->json.depth += opens ? 1 : 0;
        bool is_outer = reader->json.depth == 1;
        reader->json.depth -= closes ? 1 : 0;
        if (is_outer && (*at == ',' || *at == ']'))
            *at = '\n';
        else if (*at == '\n' || (is_outer && *at == '['))
            *at = ' ';
    }
}

bool line_reader_fill(struct line_reader *reader, struct error *err)
{
    struct buffer *text = &reader->text;
    size_t left = text->size - reader->taken;
    if (left > reader->max_line_bytes) {
        reader->is_skipping = true;
        left = 0;
    }
    if (left)
        memmove(text->data, text->data + reader->taken, left);
    buffer_truncate(text, left);
    reader->taken = 0;

    char block[BLOCK_BYTES];
    size_t size = fread(block, 1, sizeof block, reader->file);
    if (ferror(reader->file))
        return fail_to_read(reader, errno, err);
    reader->bytes_read += size;
    reader->at_end = size < sizeof block;
    text_decode(&reader->decoder, text, (struct span){block, size}, reader->at_end);
    if (!reader->json.is_decided && span_trim(buffer_span(text)).size) {
        reader->json.is_decided = true;
        reader->json.is_array = starts_array(buffer_span(text));
    }
    if (reader->json.is_array)
        split_items(reader, left);
    return text->failed ? error_out_of_memory(err) : check_size(reader, reader->bytes_read, err);
}

bool line_reader_take(struct line_reader *reader, struct span *line)
{
    struct span rest = span_after(buffer_span(&reader->text), reader->taken);
    *line = span_cut(&rest, '\n');
    bool has_line_feed = rest.data;
    if (!has_line_feed && !(reader->at_end && (line->size || reader->is_skipping)))
        return false;
    reader->taken += line->size + has_line_feed;
    reader->line_number++;
    if (reader->is_skipping || line->size > reader->max_line_bytes)
        *line = (struct span){0};
    reader->is_skipping = false;
    /* Files that were joined keep their byte-order marks. */
    if (span_starts_with(*line, UTF8_BOM))
        *line = span_after(*line, strlen(UTF8_BOM));
    return true;
}

void line_reader_close(struct line_reader *reader)
{
    if (reader->file && reader->file != stdin)
        fclose(reader->file);
    buffer_free(&reader->text);
}
