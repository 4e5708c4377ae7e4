/* fxytd gallery import */
#include "server/base/clock.h"
#include "server/cli/gallery.h"
#include "server/cli/line_reader.h"
#include "server/gallery/transfer.h"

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
    complain(EXIT_DONE, "%s: %d lines so far, %d imported", reader->path, reader->line_number,
             import->counts[IMPORT_ADDED]);
}

static void import_line(struct call *call, struct import *import, struct span line)
{
    enum import_outcome outcome = IMPORT_BAD;
    struct error err;
    if (line.data) {
        line = span_trim(line);
        if (!line.size || span_starts_with(line, "# "))
            return;
        outcome = transfer_import(&call->db, line, call->settings.threads, &err);
    } else {
        error_set(&err, ERROR_TOO_LARGE, "It is over the limit of %d bytes.", MAX_LINE_BYTES);
    }
    import->counts[outcome]++;
    if (outcome == IMPORT_BAD && !call->db.failed)
        complain(EXIT_FAILED, "%s, line %d: %s", import->reader.path, import->reader.line_number,
                 err.message);
}

/* No transaction is left open, since the server would wait for as long as the next read does. */
static bool import_block(struct call *call, struct import *import)
{
    struct span line;
    while (line_reader_take(&import->reader, &line)) {
        int lines = 0;
        db_begin_writing(&call->db);
        do {
            import_line(call, import, line);
            show_progress(import);
        } while (++lines < LINES_PER_COMMIT && !call->db.failed &&
                 line_reader_take(&import->reader, &line));
        if (!db_finish(&call->db, &call->error))
            return false;
        sqlite3_sleep(PAUSE_MS); /* The server's turn to write. */
    }
    return true;
}

bool gallery_import(struct call *call, const char *path)
{
    struct import import = {.last_progress_ns = now_ns()};
    bool ok =
        line_reader_open(&import.reader, path, MAX_FILE_BYTES, MAX_LINE_BYTES, &call->error) &&
        call_open(call, DB_WRITE | DB_CREATE);
    while (ok && !import.reader.at_end)
        ok = line_reader_fill(&import.reader, &call->error) && import_block(call, &import);
    if (ok && !import.reader.line_number)
        complain(EXIT_DONE, "%s is empty.", path);
    if (ok)
        printf("%d imported, %d already there, %d bad\n", import.counts[IMPORT_ADDED],
               import.counts[IMPORT_KNOWN], import.counts[IMPORT_BAD]);
    else if (import.reader.line_number)
        complain(EXIT_FAILED, "%s: stopped after %d lines. An import can be repeated.", path,
                 import.reader.line_number);
    call->had_bad_lines |= import.counts[IMPORT_BAD] > 0;
    line_reader_close(&import.reader);
    return ok;
}
