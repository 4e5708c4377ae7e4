/* fxytd gallery import */
#include "server/base/clock.h"
#include "server/cli/gallery.h"
#include "server/cli/line_reader.h"
#include "server/gallery/import.h"

enum {
    MAX_FILE_BYTES = 1 << 30,
    MAX_LINE_BYTES = 16 << 20, /* An exported demo with half a million likes. */
    LINES_PER_COMMIT = 250,
    PAUSE_MS = 3,
    PROGRESS_LINES = 10000,
    PROGRESS_S = 5,
};

struct import {
    struct line_reader reader;
    int counts[IMPORT_BAD + 1];
    int64_t last_progress_ns;
};

static void show_progress(struct import *import)
{
    const struct line_reader *reader = &import->reader;
    if (reader->line_number % PROGRESS_LINES != 0 &&
        now_ns() - import->last_progress_ns < PROGRESS_S * NS_PER_S)
        return;
    import->last_progress_ns = now_ns();
    notice("%s: %d lines so far, %d imported", reader->path, reader->line_number,
           import->counts[IMPORT_ADDED]);
}

static void take_line(struct gallery_command *command, struct import *import, struct span line)
{
    enum import_outcome outcome = IMPORT_BAD;
    struct error err;
    if (line.data) {
        line = span_trim(line);
        if (!line.size || span_starts_with(line, "# "))
            return;
        outcome = import_line(&command->db, line, command->settings.threads, &err);
    } else {
        error_set(&err, ERROR_TOO_LARGE, "It is over the limit of %d bytes.", MAX_LINE_BYTES);
    }
    import->counts[outcome]++;
    if (outcome == IMPORT_BAD && !command->db.failed)
        complain(EXIT_FAILED, "%s, %s %d: %s", import->reader.path,
                 import->reader.json.is_array ? "item" : "line", import->reader.line_number,
                 err.message);
}

/* Commits before more is read, since a slow pipe would keep the write lock from the server. */
static bool import_block(struct gallery_command *command, struct import *import)
{
    struct span line;
    while (line_reader_take(&import->reader, &line)) {
        int lines = 0;
        db_begin_writing(&command->db);
        do {
            take_line(command, import, line);
            show_progress(import);
        } while (++lines < LINES_PER_COMMIT && !command->db.failed &&
                 line_reader_take(&import->reader, &line));
        if (!db_finish(&command->db, &command->error))
            return false;
        sqlite3_sleep(PAUSE_MS); /* The server's turn to write. */
    }
    return true;
}

bool gallery_import(struct gallery_command *command, const char *path)
{
    struct import import = {.last_progress_ns = now_ns()};
    bool ok =
        line_reader_open(&import.reader, path, MAX_FILE_BYTES, MAX_LINE_BYTES, &command->error) &&
        gallery_command_open(command, DB_WRITE | DB_CREATE);
    while (ok && !import.reader.at_end)
        ok = line_reader_fill(&import.reader, &command->error) && import_block(command, &import);
    if (ok && !import.reader.line_number)
        notice("%s is empty.", path);
    if (ok)
        printf("%d imported, %d already there, %d bad\n", import.counts[IMPORT_ADDED],
               import.counts[IMPORT_KNOWN], import.counts[IMPORT_BAD]);
    else if (import.reader.line_number)
        complain(EXIT_FAILED, "%s: stopped after %d lines. An import can be repeated.", path,
                 import.reader.line_number);
    command->had_bad_lines |= import.counts[IMPORT_BAD] > 0;
    line_reader_close(&import.reader);
    return ok;
}
