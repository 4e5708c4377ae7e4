/* fxytd gallery. SQLite's locks make each of these safe beside a running server. */
#include "core/text.h"
#include "server/cli/cli.h"
#include "server/gallery/listing.h"
#include "server/gallery/transfer.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <string.h>
#include <unistd.h>

enum { MAX_IMPORT_BYTES = 1 << 30, LINES_PER_COMMIT = 250, PAUSE_MS = 3, LIST_PAGE = 500 };

struct call {
    struct settings settings;
    struct db db;
    struct error error; /* Set by an action that returns false. */
    bool had_bad_lines;
};

static bool import_file(struct call *s, const char *path)
{
    struct buffer file = {0}, text = {0};
    bool ok = file_read(path, MAX_IMPORT_BYTES, &file, &s->error);
    text_add_file(&text, buffer_span(&file));
    buffer_free(&file);
    ok = ok && (!text.failed || error_out_of_memory(&s->error));

    int counts[IMPORT_BAD + 1] = {0}, number = 0;
    for (struct span rest = buffer_span(&text); ok && rest.size;) {
        db_begin_writing(&s->db);
        for (int i = 0; i < LINES_PER_COMMIT && rest.size && !s->db.failed; i++) {
            struct span line = span_trim(span_cut(&rest, '\n'));
            struct error err;
            number++;
            if (!line.size || span_starts_with(line, "# "))
                continue;
            enum import_outcome outcome = transfer_import(&s->db, line, s->settings.threads, &err);
            counts[outcome]++;
            if (outcome == IMPORT_BAD && !s->db.failed)
                complain(EXIT_FAILED, "%s, line %d: %s", path, number, err.message);
        }
        ok = db_finish(&s->db, &s->error);
        sqlite3_sleep(PAUSE_MS); /* The server's turn to write. */
    }
    if (ok)
        printf("%d imported, %d already there, %d bad\n", counts[IMPORT_ADDED],
               counts[IMPORT_KNOWN], counts[IMPORT_BAD]);
    s->had_bad_lines |= counts[IMPORT_BAD] > 0;
    buffer_free(&text);
    return ok;
}

static bool export_file(struct call *s, const char *path)
{
    bool piped = !path || strcmp(path, "-") == 0;
    FILE *out = piped ? stdout : fopen(path, "w");
    if (out) {
        db_begin_reading(&s->db);
        transfer_export(&s->db, out);
    }
    bool written = out && !ferror(out);
    if (!out || (piped ? fflush(out) : fclose(out)) != 0 || !written)
        return error_set(&s->error, ERROR_STORAGE, "Cannot write %s: %s.",
                         piped ? "the export" : path, strerror(errno));
    return db_finish(&s->db, &s->error);
}

static bool back_up(struct call *s, const char *path)
{
    int file = open(path, O_WRONLY | O_CREAT | O_EXCL, 0600);
    if (file < 0)
        return error_set(&s->error, ERROR_STORAGE, "Cannot make %s: %s.", path, strerror(errno));
    db_run(&s->db, "VACUUM INTO ?", "t", span_of(path));
    bool ok = db_finish(&s->db, &s->error) &&
              (fsync(file) == 0 ||
               error_set(&s->error, ERROR_STORAGE, "Cannot write %s: %s.", path, strerror(errno)));
    close(file);
    if (!ok)
        unlink(path);
    return ok;
}

static void print_text(const char *before, struct span text)
{
    struct buffer printable = {0};
    text_add_printable(&printable, text);
    printf("%s%s", before, buffer_span(&printable).data);
    buffer_free(&printable);
}

static bool list_status(struct call *s, const char *status)
{
    struct listing listing = LISTING(LIST_PAGE);
    if (!listing_choose_status(&listing, span_of(status), &s->error))
        return false;
    for (bool more = true; more;) {
        struct demos page;
        listing_fetch(&s->db, &listing, &page);
        for (const struct demo *demo = page.at; page.at && demo < page.at + page.count; demo++) {
            printf("%s\t%s\t%s\t%" PRId64 " likes\t%" PRId64 " reports", demo->id.data,
                   demo->status.data, demo->lang.data, demo->likes, demo->reports);
            print_text("\t", buffer_span(&demo->title));
            print_text("\t", buffer_span(&demo->author));
            putchar('\n');
            listing.below = demo->rank;
        }
        more = page.has_more;
        demos_free(&page);
    }
    return db_finish(&s->db, &s->error);
}

static bool list(struct call *s, const char *status)
{
    return status ? list_status(s, status)
                  : list_status(s, STATUS_PENDING) && list_status(s, STATUS_PUBLIC);
}

static bool set_status(struct call *s, const char *id, const char *status)
{
    struct demo demo = {0};
    db_begin_writing(&s->db);
    bool found = store_find(&s->db, span_of(id), &demo) && !demo_is(&demo, STATUS_DELETED);
    if (found)
        store_set_status(&s->db, &demo, status);
    demo_free(&demo);
    return db_finish(&s->db, &s->error) &&
           (found || error_set(&s->error, ERROR_STORAGE, "There is no demo %s.", id));
}

static bool approve(struct call *s, const char *id)
{
    return set_status(s, id, STATUS_PUBLIC);
}

static bool take_down(struct call *s, const char *id)
{
    return set_status(s, id, STATUS_REMOVED);
}

/* An action runs once for each operand, or once with NULL. The usage says how many it takes. */
static const struct action {
    const char *name, *usage, *help;
    bool (*run)(struct call *s, const char *operand);
} actions[] = {
    {"import", "FILE...", "add demos from JSON Lines or a list of links; - is standard input",
     import_file},
    {"export", "[FILE]", "write every demo as JSON Lines", export_file},
    {"backup", "FILE", "copy the database to a new file", back_up},
    {"list", "[STATUS]", "list demos: public, pending, reported or removed", list},
    {"approve", "ID...", "put demos on show, and dismiss their reports", approve},
    {"remove", "ID...", "take demos off show", take_down},
};

static void print_help(void)
{
    puts("Usage: fxytd gallery ACTION [flags]\n");
    for (const struct action *action = actions; action < actions + COUNT_OF(actions); action++)
        printf("  %-8s %-10s %s\n", action->name, action->usage, action->help);
    putchar('\n');
    help_print_settings(FOR_GALLERY);
}

static enum exit_status carry_out(struct call *s, const struct action *action, char **operands)
{
    /* A mistyped folder must not pass for a gallery that has lost its demos. */
    struct buffer path = {0};
    buffer_printf(&path, "%s/gallery.db", s->settings.data_folder);
    bool missing = action->run != import_file && access(buffer_span(&path).data, F_OK) != 0;
    buffer_free(&path);
    if (missing)
        complain(EXIT_DONE, "There was no gallery in %s; starting a new one.",
                 s->settings.data_folder);
    bool ok = db_open(&s->db, s->settings.data_folder, &s->error) && action->run(s, *operands);
    while (ok && *operands && *++operands)
        ok = action->run(s, *operands);
    db_close(&s->db);
    if (!ok)
        return complain(error_is(&s->error, ERROR_BAD_PARAMETER) ? EXIT_WRONG_CALL : EXIT_FAILED,
                        "%s", s->error.message);
    return s->had_bad_lines ? EXIT_FAILED : EXIT_DONE;
}

enum exit_status command_gallery(int argc, char **argv)
{
    struct flags flags = {0};
    flags_add_common(&flags, FOR_GALLERY);
    int code = flags_next(&flags, argc, argv, "");
    if (code != FLAG_END)
        return flags_answer(code, print_help);
    struct call s = {0};
    if (!settings_load(&s.settings, FOR_GALLERY, flags.settings, &s.error))
        return complain(EXIT_WRONG_CALL, "%s", s.error.message);

    int operands = argc - optind - 1;
    for (const struct action *action = actions;
         operands >= 0 && action < actions + COUNT_OF(actions); action++) {
        if (strcmp(argv[optind], action->name) != 0)
            continue;
        if ((!operands && *action->usage != '[') || (operands > 1 && !strstr(action->usage, "...")))
            return complain(EXIT_WRONG_CALL, "Usage: fxytd gallery %s %s", action->name,
                            action->usage);
        return carry_out(&s, action, argv + optind + 1);
    }
    return complain(EXIT_WRONG_CALL, "Name an action. Try: fxytd gallery --help");
}
