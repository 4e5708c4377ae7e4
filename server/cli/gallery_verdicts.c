/* fxytd gallery approve and the other verdicts, undo and claim */
#include "core/base/text.h"
#include "server/base/error_kinds.h"
#include "server/cli/gallery.h"
#include "server/gallery/authors.h"
#include "server/gallery/demo.h"
#include "server/gallery/senders.h"

static bool begin_change(struct gallery_command *command)
{
    if (!gallery_command_open(command, DB_WRITE))
        return false;
    db_begin_writing(&command->db);
    senders_expire(&command->db);
    return true;
}

/* The operand is ID or ID@VERSION. */
bool gallery_judge(struct gallery_command *command, const char *operand)
{
    if (!begin_change(command))
        return false;
    struct span version = span_of(operand), id = span_cut(&version, '@');
    struct action *action = &command->action;
    struct action before = *action;
    struct error refusal;
    bool is_done = moderation_judge(&command->db, action, id, version, &refusal);
    if (!db_finish(&command->db, &command->error))
        return false;
    if (is_done && action->verdict == VERDICT_BAN)
        printf("%.*s: %d removed%s\n", SPAN_ARGS(id), action->changes - before.changes,
               action->unknown_senders > before.unknown_senders
                   ? "; its sender is not known, so nobody is banned"
                   : "");
    if (is_done)
        return true;
    if (error_is(&refusal, ERROR_STALE_VERSION))
        return error_set(&command->error, ERROR_STORAGE,
                         "%.*s has been edited since that version. Look at it again.",
                         SPAN_ARGS(id));
    if (action->verdict == VERDICT_APPROVE || action->verdict == VERDICT_REMOVE)
        return error_set(&command->error, ERROR_STORAGE, "There is no demo %.*s.", SPAN_ARGS(id));
    return error_set(&command->error, ERROR_STORAGE, "%.*s: %s", SPAN_ARGS(id), refusal.message);
}

bool gallery_undo(struct gallery_command *command, const char *operand)
{
    int64_t number = 0;
    if (operand && !text_to_integer(span_of(operand), 1, INT64_MAX, &number))
        return error_bad_parameter(&command->error, NULL,
                                   "An action is a number that `fxytd gallery summary` gives.");
    if (!begin_change(command))
        return false;
    int count = moderation_undo(&command->db, number);
    if (!db_finish(&command->db, &command->error))
        return false;
    printf("%d put back\n", count);
    return true;
}

bool gallery_claim(struct gallery_command *command, const char *name)
{
    struct author author = {0};
    struct buffer key = {0};
    bool ok = author_read_name(&author, span_of(name), &command->error) && begin_change(command);
    if (ok)
        authors_claim(&command->db, &author, true, &key);
    ok = ok && db_finish(&command->db, &command->error);
    if (ok)
        puts(key.data);
    author_free(&author);
    buffer_free(&key);
    return ok;
}
