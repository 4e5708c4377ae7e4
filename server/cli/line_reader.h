/* The lines of a text file, read a block at a time, as text_add_file() would give them. If the file
 * is one JSON array, each of its items is a line. */
#pragma once

#include "core/base/text.h"

#include <stdio.h>

struct line_reader {
    const char *path;
    FILE *file;
    size_t max_file_bytes, max_line_bytes;
    size_t bytes_read;
    int line_number; /* Of the last one taken. */
    bool at_end;

    struct text_decoder decoder;
    struct {
        bool is_decided, is_array; /* By the first characters that are not white space. */
        int depth;
        bool in_string, after_backslash;
    } json;
    struct buffer text;
    size_t taken;     /* How much of the text. */
    bool is_skipping; /* The start of the line in hand was too long to keep. */
};

/* "-" is standard input. A file over the limit fails at once. Call line_reader_close() anyway. */
bool line_reader_open(struct line_reader *reader, const char *path, size_t max_file_bytes,
                      size_t max_line_bytes, struct error *err);
/* Reads another block, which may take long, once all lines have been taken. */
bool line_reader_fill(struct line_reader *reader, struct error *err);
/* Takes a line if a whole one has been read. It is absent if too long, and lasts until a fill. */
bool line_reader_take(struct line_reader *reader, struct span *line);
void line_reader_close(struct line_reader *reader);
