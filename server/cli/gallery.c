/* fxytd gallery: its table of actions, and those that moderate. */
#include "server/cli/gallery.h"

#include "core/base/text.h"
#include "server/gallery/files.h"
#include "server/gallery/listing.h"

#include <inttypes.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { LIST_PAGE = 500 };

bool gallery_command_open(struct gallery_command *command, unsigned use)
{
    const char *folder = command->settings.data_folder;
    if (command->db.handle)
        return true;
    struct stat found;
    bool was_empty =
        stat(database_path((char[PATH_MAX]){0}, folder, ""), &found) == 0 && found.st_size == 0;
    if (use & DB_CREATE && was_empty)
        notice("%s/" DATABASE_NAME " is empty; starting a new gallery.", folder);
    return db_open(&command->db, folder, use, &command->error);
}

static void print_text(const char *before, struct span text)
{
    struct buffer printable = {0};
    text_add_printable(&printable, text);
    printf("%s%s", before, buffer_span(&printable).data);
    buffer_free(&printable);
}

static bool list_status(struct gallery_command *command, const char *status)
{
    struct listing listing = LISTING(LIST_PAGE);
    if (!listing_choose_status(&listing, span_of(status), &command->error))
        return false;
    for (bool more = true; more;) {
        struct demos page;
        listing_fetch(&command->db, &listing, &page);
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
    return db_finish(&command->db, &command->error);
}

static bool list(struct gallery_command *command, const char *status)
{
    if (!gallery_command_open(command, DB_READ))
        return false;
    return status ? list_status(command, status)
                  : list_status(command, STATUS_PENDING) && list_status(command, STATUS_PUBLIC);
}

/* Fails the transaction unless there is such a demo. */
static bool find_demo(struct db *db, struct span id, struct demo *demo)
{
    if (store_find(db, id, demo) && !demo_is(demo, STATUS_DELETED))
        return true;
    struct error err;
    error_set(&err, ERROR_STORAGE, "There is no demo %.*s.", SPAN_ARGS(id));
    db_fail(db, &err);
    return false;
}

static bool show(struct gallery_command *command, const char *id)
{
    if (!gallery_command_open(command, DB_READ))
        return false;
    struct demo demo = {0};
    if (find_demo(&command->db, span_of(id), &demo)) {
        printf("%s@%s", demo.id.data, demo_version((char[HASH_TEXT_SIZE]){0}, &demo));
        print_text("\n  status  ", buffer_span(&demo.status));
        print_text("\n  title   ", buffer_span(&demo.title));
        print_text("\n  author  ", buffer_span(&demo.author));
        print_text("\n  lang    ", buffer_span(&demo.lang));
        print_text("\n  params  ", buffer_span(&demo.params));
        for (struct span code = buffer_span(&demo.code); code.size;)
            print_text("\n  code    ", span_cut(&code, '\n'));
        putchar('\n');
    }
    demo_free(&demo);
    return db_finish(&command->db, &command->error);
}

/* The operand is ID or ID@VERSION. */
static bool set_status(struct gallery_command *command, const char *operand, const char *status)
{
    if (!gallery_command_open(command, DB_WRITE))
        return false;
    struct span version = span_of(operand), id = span_cut(&version, '@');
    struct demo demo = {0};
    db_begin_writing(&command->db);
    bool found = find_demo(&command->db, id, &demo);
    bool is_stale =
        found && version.data && !span_is(version, demo_version((char[HASH_TEXT_SIZE]){0}, &demo));
    if (found && !is_stale)
        store_set_status(&command->db, &demo, status);
    demo_free(&demo);
    if (!db_finish(&command->db, &command->error))
        return false;
    return !is_stale ||
           error_set(&command->error, ERROR_STORAGE,
                     "%.*s has been edited since that version. Look at it again.", SPAN_ARGS(id));
}

static bool approve(struct gallery_command *command, const char *operand)
{
    return set_status(command, operand, STATUS_PUBLIC);
}

static bool take_down(struct gallery_command *command, const char *operand)
{
    return set_status(command, operand, STATUS_REMOVED);
}

/* An action runs once for each operand, or once with NULL. The usage says how many it takes. */
static const struct action {
    const char *name, *usage, *help;
    bool (*run)(struct gallery_command *command, const char *operand);
} actions[] = {
    {"import", "FILE...", "add demos from JSON Lines or a list of links; - is standard input",
     gallery_import},
    {"export", "[FILE]", "write every demo as JSON Lines", gallery_export},
    {"backup", "FILE", "copy the database to a new file, and check the copy", gallery_back_up},
    {"restore", "FILE", "replace the database with a backup; stop the server first",
     gallery_restore},
    {"list", "[STATUS]", "list demos: public, pending, reported or removed", list},
    {"show", "ID...", "print demos whole, each under its ID@VERSION", show},
    {"approve", "ID...", "put demos on show, and dismiss their reports", approve},
    {"remove", "ID...", "take demos off show", take_down},
};

static void print_help(void)
{
    puts("Usage: fxytd gallery ACTION [flags]\n");
    for (const struct action *action = actions; action < actions + COUNT_OF(actions); action++)
        printf("  %-8s %-10s %s\n", action->name, action->usage, action->help);
    puts("\napprove and remove also take ID@VERSION, and fail if the demo was edited since.\n");
    help_print_settings(FOR_GALLERY);
}

static enum exit_status explain_failure(const struct gallery_command *command)
{
    struct buffer text = {0};
    diagnosis_explain(&text, command->db.diagnosis, command->settings.data_folder, &command->error);
    if (command->db.diagnosis == DIAGNOSIS_NO_GALLERY && command->has_default_folder)
        buffer_add_string(
            &text, " That is the default folder; the packaged server's is " PACKAGED_FOLDER ".");
    complain(EXIT_FAILED, "%s", buffer_span(&text).data);
    buffer_free(&text);
    return error_is(&command->error, ERROR_BAD_PARAMETER) ? EXIT_WRONG_CALL : EXIT_FAILED;
}

/* One operand's failure does not stop the rest, unless the storage is at fault. */
static enum exit_status run_action(struct gallery_command *command, const struct action *action,
                                   char **operands, int count)
{
    signal(SIGXFSZ, SIG_IGN); /* A limit on files' size is then an error like a full disk's. */
    enum exit_status status = EXIT_DONE;
    for (int i = 0; i < MAX(count, 1); i++) {
        if (action->run(command, operands[i]))
            continue;
        status = explain_failure(command);
        if (command->db.diagnosis != DIAGNOSIS_NONE) {
            while (++i < count)
                complain(EXIT_FAILED, "%s was not tried.", operands[i]);
        }
    }
    db_close(&command->db);
    return status == EXIT_DONE && command->had_bad_lines ? EXIT_FAILED : status;
}

static bool has_default_folder(const struct flags *flags)
{
    const char *folder = getenv("FXYTD_DATA_DIR");
    for (int row = 0; setting_table[row].name; row++)
        if (strcmp(setting_table[row].name, "data-dir") == 0 && flags->settings[row])
            folder = flags->settings[row];
    return !folder || !*folder || strcmp(folder, "auto") == 0;
}

enum exit_status command_gallery(int argc, char **argv)
{
    struct flags flags = {0};
    flags_add_common(&flags, FOR_GALLERY);
    int code = flags_next(&flags, argc, argv, "");
    if (code != FLAG_END)
        return flags_answer(code, print_help);
    struct gallery_command command = {.has_default_folder = has_default_folder(&flags)};
    if (!settings_load(&command.settings, FOR_GALLERY, flags.settings, &command.error))
        return complain(EXIT_WRONG_CALL, "%s", command.error.message);

    int operands = argc - optind - 1;
    for (const struct action *action = actions;
         operands >= 0 && action < actions + COUNT_OF(actions); action++) {
        if (strcmp(argv[optind], action->name) != 0)
            continue;
        if ((!operands && *action->usage != '[') || (operands > 1 && !strstr(action->usage, "...")))
            return complain(EXIT_WRONG_CALL, "Usage: fxytd gallery %s %s", action->name,
                            action->usage);
        return run_action(&command, action, argv + optind + 1, operands);
    }
    return complain(EXIT_WRONG_CALL, "Name an action. Try: fxytd gallery --help");
}
