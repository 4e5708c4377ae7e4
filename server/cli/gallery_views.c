/* fxytd gallery list, comments, show and summary */
#include "core/base/text.h"
#include "server/base/clock.h"
#include "server/base/json.h"
#include "server/cli/gallery.h"
#include "server/gallery/comments.h"
#include "server/gallery/listing.h"
#include "server/gallery/reports.h"

#include <inttypes.h>

enum { LIST_PAGE = 500 };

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

bool gallery_list(struct gallery_command *command, const char *status)
{
    if (!gallery_command_open(command, DB_READ))
        return false;
    return status ? list_status(command, status)
                  : list_status(command, STATUS_PENDING) && list_status(command, STATUS_PUBLIC);
}

static bool list_comments(struct gallery_command *command, const char *status)
{
    struct listing listing = LISTING(LIST_PAGE);
    if (!listing_choose_status(&listing, span_of(status), &command->error))
        return false;
    for (bool more = true; more;) {
        struct comments page;
        comments_fetch_queue(&command->db, listing.status, listing.reported, listing.below,
                             LIST_PAGE, &page);
        for (int i = 0; i < page.count; i++) {
            const struct comment *comment = &page.at[i];
            printf("%s\t%s\t%s\t%" PRId64 " reports", comment->id.data, comment->status.data,
                   comment->demo_id.data, comment->reports);
            print_text("\t", buffer_span(&comment->author));
            print_text("\t", buffer_span(&comment->text));
            putchar('\n');
            listing.below = comment->number;
        }
        more = page.has_more;
        comments_free(&page);
    }
    return db_finish(&command->db, &command->error);
}

bool gallery_list_comments(struct gallery_command *command, const char *status)
{
    if (!gallery_command_open(command, DB_READ))
        return false;
    return status ? list_comments(command, status)
                  : list_comments(command, STATUS_PENDING) && list_comments(command, STATUS_PUBLIC);
}

/* Each line gets the label, so that no text can pass for another field. */
static void print_lines(const char *label, struct span text)
{
    while (text.size)
        print_text(label, span_cut(&text, '\n'));
}

static void print_common(struct db *db, const struct buffer *owner, int64_t created,
                         enum report_target target, int64_t number)
{
    print_text("\n  owner   ", owner->size ? buffer_span(owner) : span_of("none"));
    printf("\n  created %s", timestamp_of(created, (char[TIMESTAMP_SIZE]){0}));
    cJSON *reports = reports_to_json(db, target, number, false), *report;
    cJSON_ArrayForEach (report, reports)
        print_text("\n  report  ", json_get_text(report, "reason"));
    cJSON_Delete(reports);
}

static void show_demo(struct db *db, const struct demo *demo)
{
    printf("%s@%s", demo->id.data, demo_version((char[HASH_TEXT_SIZE]){0}, demo));
    print_text("\n  status  ", buffer_span(&demo->status));
    printf("%s", demo->featured ? "\n  featured" : "");
    print_text("\n  title   ", buffer_span(&demo->title));
    print_text("\n  author  ", buffer_span(&demo->author));
    print_common(db, &demo->owner, demo->created, ON_DEMO, demo->number);
    print_lines("\n  about   ", buffer_span(&demo->description));
    print_lines("\n  tags    ", buffer_span(&demo->tags));
    print_lines("\n  layout  ", buffer_span(&demo->layout));
    print_text("\n  lang    ", buffer_span(&demo->lang));
    print_text("\n  params  ", buffer_span(&demo->params));
    print_lines("\n  code    ", buffer_span(&demo->code));
    putchar('\n');
}

static void show_comment(struct db *db, const struct comment *comment)
{
    printf("%s\n  status  %s\n  on      %s", comment->id.data, comment->status.data,
           comment->demo_id.data);
    print_text("\n  author  ", buffer_span(&comment->author));
    print_common(db, &comment->owner, comment->created, ON_COMMENT, comment->number);
    print_lines("\n  text    ", buffer_span(&comment->text));
    putchar('\n');
}

bool gallery_show(struct gallery_command *command, const char *id)
{
    if (!gallery_command_open(command, DB_READ))
        return false;
    struct db *db = &command->db;
    struct demo demo = {0};
    struct comment comment = {0};
    bool is_demo = store_find(db, span_of(id), &demo) && !demo_is(&demo, STATUS_DELETED);
    bool is_comment = !is_demo && comments_find(db, span_of(id), &comment);
    if (is_demo)
        show_demo(db, &demo);
    if (is_comment)
        show_comment(db, &comment);
    demo_free(&demo);
    comment_free(&comment);
    return db_finish(db, &command->error) &&
           (is_demo || is_comment ||
            error_set(&command->error, ERROR_STORAGE, "There is no demo %s.", id));
}

/* A line with the label, and then each member's name and value. */
static void print_object(const char *label, const cJSON *object)
{
    printf("%s", label);
    const cJSON *member;
    cJSON_ArrayForEach (member, object) {
        printf("\t%s", member->string);
        if (cJSON_IsNumber(member))
            printf(" %.0f", member->valuedouble);
        else
            print_text(" ", span_of(cJSON_GetStringValue(member)));
    }
    putchar('\n');
}

bool gallery_summarise(struct gallery_command *command, const char *operand)
{
    (void)operand;
    if (!gallery_command_open(command, DB_READ))
        return false;
    cJSON *summary = moderation_summary(&command->db), *part, *item;
    cJSON_ArrayForEach (part, summary) {
        if (cJSON_IsObject(part))
            print_object(part->string, part);
        else
            cJSON_ArrayForEach (item, part)
                print_object(part->string, item);
    }
    cJSON_Delete(summary);
    return db_finish(&command->db, &command->error);
}
