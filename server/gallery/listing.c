/* Keyset pagination. Each order has a rank, an indexed integer that is unique to a demo. A page is
 * the highest ranks below the cursor, and its last rank is the next cursor, so no query skips rows
 * with OFFSET. One row more than the page is fetched, to learn whether another page follows. */
#include "server/gallery/listing.h"

#include "core/base/text.h"
#include "core/languages/languages.h"
#include "server/gallery/search.h"
#include "server/request/query.h"

#include <inttypes.h>
#include <stdlib.h>

enum {
    MAX_LIMIT = 100,
    /* Fewer matches than this are fetched and sorted. More are common enough that walking the
     * sorted index soon meets a page of them. */
    MANY_MATCHES = 300,
};

const char *const order_names[ORDER_COUNT] = {"newest", "liked", "shortest"};

static bool read_filter(struct buffer *out, struct span query, const char *name, struct error *err)
{
    struct buffer raw = {0};
    bool ok = !query_find(query, name, &raw) ||
              demo_read_text(out, name, buffer_span(&raw), DEMO_MAX_TITLE, err);
    buffer_free(&raw);
    return ok;
}

static bool read_number(int64_t *out, struct span query, const char *name, int64_t least,
                        int64_t most)
{
    struct buffer raw = {0};
    query_find(query, name, &raw);
    bool ok = !raw.size || text_to_integer(buffer_span(&raw), least, most, out);
    buffer_free(&raw);
    return ok;
}

static bool read_order(struct listing *listing, struct span query, struct error *err)
{
    struct buffer name = {0};
    query_find(query, "sort", &name);
    while (name.size && listing->order < ORDER_COUNT &&
           !span_is(buffer_span(&name), order_names[listing->order]))
        listing->order++;
    buffer_free(&name);
    return listing->order < ORDER_COUNT ||
           error_bad_parameter(err, "sort", "sort must be newest, liked or shortest.");
}

bool listing_read(struct listing *listing, struct span query, struct error *err)
{
    int64_t limit = listing->limit;
    if (!read_number(&limit, query, "limit", 1, MAX_LIMIT))
        return error_bad_parameter(err, "limit", "limit must be a whole number from 1 to %d.",
                                   MAX_LIMIT);
    listing->limit = (int)limit;
    if (!read_number(&listing->below, query, "cursor", -INT64_MAX, INT64_MAX))
        return error_bad_parameter(err, "cursor", "cursor must be the `next` of an earlier page.");
    return read_filter(&listing->lang, query, "lang", err) &&
           read_filter(&listing->author, query, "author", err) &&
           read_filter(&listing->parent, query, "parent", err) &&
           read_filter(&listing->search, query, "q", err) && read_order(listing, query, err) &&
           (!listing->lang.size || language_find(buffer_span(&listing->lang)) ||
            error_bad_parameter(err, "lang", "There is no language called \"%s\".",
                                listing->lang.data));
}

bool listing_choose_status(struct listing *listing, struct span name, struct error *err)
{
    listing->reported = span_is(name, "reported");
    if (span_is(name, STATUS_PENDING))
        listing->status = STATUS_PENDING;
    else if (span_is(name, STATUS_REMOVED))
        listing->status = STATUS_REMOVED;
    else
        listing->status = STATUS_PUBLIC;
    return listing->reported || span_is(name, listing->status) ||
           error_bad_parameter(err, "status",
                               "The status must be public, pending, reported or removed.");
}

/* Adds `&name=value` for each filter that is set. */
static void add_filters(struct buffer *out, const struct listing *listing)
{
    const struct {
        const char *name;
        const struct buffer *value;
    } filters[] = {{"q", &listing->search},
                   {"lang", &listing->lang},
                   {"author", &listing->author},
                   {"parent", &listing->parent}};
    for (int i = 0; i < COUNT_OF(filters); i++) {
        if (filters[i].value->size)
            buffer_printf(out, "&%s=", filters[i].name);
        url_encode(out, buffer_span(filters[i].value));
    }
}

void listing_add_query(struct buffer *out, const struct listing *listing)
{
    buffer_printf(out, "sort=%s&limit=%d", order_names[listing->order], listing->limit);
    add_filters(out, listing);
}

void listing_add_short_query(struct buffer *out, const struct listing *listing, int default_limit)
{
    size_t start = out->size;
    add_filters(out, listing);
    if (listing->order != ORDER_NEWEST)
        buffer_printf(out, "&sort=%s", order_names[listing->order]);
    if (listing->limit != default_limit)
        buffer_printf(out, "&limit=%d", listing->limit);
    if (listing->below != INT64_MAX)
        buffer_printf(out, "&cursor=%" PRId64, listing->below);
    if (out->size > start)
        out->data[start] = '?';
}

void listing_free(struct listing *listing)
{
    buffer_free(&listing->lang);
    buffer_free(&listing->author);
    buffer_free(&listing->parent);
    buffer_free(&listing->search);
}

/* The indexes of authors ignore the case of ASCII letters alone. Other names are found through the
 * full-text index, which has them in lower case. */
static bool has_non_ascii_author(const struct listing *listing)
{
    return utf8_count(buffer_span(&listing->author)) < listing->author.size;
}

/* Only fixed pieces go into the text. What a visitor gave is bound, by listing_fetch(). The
 * limit has the highest number, so that there are eight parameters whichever filters are used. */
static void write_sql(struct buffer *sql, const struct listing *listing, bool uses_full_text)
{
    static const char *const ranks[ORDER_COUNT] = {"number", "liked_rank", "short_rank"};
    const char *rank =
        uses_full_text && listing->order == ORDER_NEWEST ? "search.rowid" : ranks[listing->order];
    const char *tables = "demos";
    if (uses_full_text)
        tables = "search CROSS JOIN demos ON number = search.rowid";
    else if (listing->reported)
        tables = "demos INDEXED BY reported";
    buffer_printf(sql, "SELECT " DEMO_COLUMNS ", %s FROM %s", rank, tables);
    buffer_printf(sql, " WHERE status = ?1 AND %s < ?2", rank);
    /* A unary + stops SQLite from using a column's index, and so leaves it the narrower filter's.
     */
    if (listing->lang.size)
        buffer_printf(sql, " AND %slang = lower(?3)",
                      listing->author.size || listing->parent.size ? "+" : "");
    /* `words` is in the covering index, so testing it first spares reading most rows. */
    if (has_non_ascii_author(listing))
        buffer_add_string(sql, " AND has_words(words, fold(?4)) AND fold(author) = fold(?4)");
    else if (listing->author.size)
        buffer_add_string(sql, " AND author = ?4");
    buffer_add_string(sql, listing->parent.size ? " AND parent = ?5" : "");
    buffer_add_string(sql, listing->reported ? " AND reports > 0" : "");
    buffer_add_string(sql, listing->search.size ? " AND has_words(words, ?6)" : "");
    buffer_add_string(sql, uses_full_text ? " AND search MATCH ?7" : "");
    buffer_printf(sql, " ORDER BY %s DESC LIMIT ?8", rank);
}

static bool has_few_matches(struct db *db, struct span terms)
{
    return db_run(db, "SELECT count(*) FROM (SELECT 1 FROM search WHERE search MATCH ? LIMIT ?)",
                  SQL_VALUES(sql_text(terms), sql_integer(MANY_MATCHES))) < MANY_MATCHES;
}

void listing_fetch(struct db *db, const struct listing *listing, struct demos *out)
{
    struct buffer words = {0}, terms = {0}, sql = {0};
    search_fold(&words, buffer_span(&listing->search));
    search_add_query_terms(&terms, buffer_span(&words));
    if (has_non_ascii_author(listing) || (terms.size && listing->author.size))
        search_add_facet(&terms, FACET_AUTHOR, buffer_span(&listing->author));
    if (terms.size && listing->lang.size)
        search_add_facet(&terms, FACET_LANG, buffer_span(&listing->lang));
    /* The full-text index holds public demos only, and yields them in the order "newest". */
    bool uses_full_text =
        terms.size && span_is(span_of(listing->status), STATUS_PUBLIC) &&
        (listing->order == ORDER_NEWEST || has_few_matches(db, buffer_span(&terms)));
    write_sql(&sql, listing, uses_full_text);

    *out = (struct demos){.at = calloc((size_t)listing->limit, sizeof *out->at)};
    db_check_memory(db, !out->at || sql.failed || terms.failed || words.failed);
    sqlite3_stmt *rows = db_query(
        db, buffer_span(&sql).data,
        SQL_VALUES(sql_text(span_of(listing->status)), sql_integer(listing->below),
                   sql_text(buffer_span(&listing->lang)), sql_text(buffer_span(&listing->author)),
                   sql_text(buffer_span(&listing->parent)), sql_text(buffer_span(&words)),
                   sql_text(buffer_span(&terms)), sql_integer(listing->limit + 1)));
    while (db_next(db, rows))
        if (out->count < listing->limit)
            store_read_row(db, rows, &out->at[out->count++]);
        else
            out->has_more = true;
    buffer_free(&words);
    buffer_free(&terms);
    buffer_free(&sql);
}

void listing_add_cursor(struct buffer *out, const struct demos *page)
{
    if (page->has_more)
        buffer_printf(out, "%" PRId64, page->at[page->count - 1].rank);
}
