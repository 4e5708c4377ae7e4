/* fxytd gallery: its table of actions. */
#include "server/cli/gallery.h"

#include "server/gallery/files.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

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

/* An action runs once for each operand, or once with NULL. The usage says how many it takes. */
static const struct subcommand {
    const char *name, *usage, *help;
    bool (*run)(struct gallery_command *command, const char *operand);
} actions[] = {
    {"import", "FILE...", "add demos from JSON Lines or a list of links; - is standard input",
     gallery_import},
    {"export", "[FILE]", "write every demo as JSON Lines", gallery_export},
    {"backup", "FILE", "copy the database to a new file, and check the copy", gallery_back_up},
    {"restore", "FILE", "replace the database with a backup; stop the server first",
     gallery_restore},
    {"summary", "", "count what waits, and list the bans and the latest actions",
     gallery_summarise},
    {"list", "[STATUS]", "list demos: public, pending, reported or removed", gallery_list},
    {"comments", "[STATUS]", "list comments in the same way", gallery_list_comments},
    {"show", "ID...", "print demos or comments whole, with their reports", gallery_show},
    {"approve", "ID...", "put them on show, and dismiss their reports", gallery_judge},
    {"remove", "ID...", "take them off show", gallery_judge},
    {"ban", "ID...", "remove all that their senders posted, and refuse more", gallery_judge},
    {"unban", "ID...", "lift the bans that were made for them", gallery_judge},
    {"feature", "ID...", "put demos on the front shelf", gallery_judge},
    {"unfeature", "ID...", "take demos off it", gallery_judge},
    {"undo", "[ACTION]", "undo an action, by default the latest", gallery_undo},
    {"claim", "NAME", "claim a name, even an imported credit, and print its key", gallery_claim},
};

static bool usage_allows(const char *usage, int operands)
{
    bool takes_none = usage[0] == '\0', is_optional = usage[0] == '[';
    if (operands == 0)
        return takes_none || is_optional;
    return operands == 1 ? !takes_none : strstr(usage, "...") != NULL;
}

static void print_help(void)
{
    puts("Usage: fxytd gallery ACTION [flags]\n");
    for (const struct subcommand *action = actions; action < actions + COUNT_OF(actions); action++)
        printf("  %-9s %-10s %s\n", action->name, action->usage, action->help);
    puts("\nA verdict also takes ID@VERSION, as show gives it, and fails if the demo was edited "
         "since.\n");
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
static enum exit_status run_action(struct gallery_command *command, const struct subcommand *action,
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
    for (const struct subcommand *action = actions;
         operands >= 0 && action < actions + COUNT_OF(actions); action++) {
        if (strcmp(argv[optind], action->name) != 0)
            continue;
        command.action.verdict = verdict_find(span_of(action->name));
        if (!usage_allows(action->usage, operands))
            return complain(EXIT_WRONG_CALL, "Usage: fxytd gallery %s %s", action->name,
                            action->usage);
        return run_action(&command, action, argv + optind + 1, operands);
    }
    return complain(EXIT_WRONG_CALL, "Name an action. Try: fxytd gallery --help");
}
