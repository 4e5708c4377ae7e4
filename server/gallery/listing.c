/* Keyset pagination. Each order has a rank, an indexed integer that is unique to a demo. A page is
 * the highest ranks below the cursor, and its last rank is the next cursor, so no query skips rows
 * with OFFSET. One row more than the page is fetched, to learn whether another page follows. */
#include "server/gallery/listing.h"

#include "core/base/text.h"
#include "core/languages/languages.h"
#include "server/gallery/search.h"
#include "server/request/query.h"

#include <inttypes.h>
#include <sodium.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    MAX_LIMIT = 100,
    /* Fewer matches than this are fetched and sorted. More are common enough that walking the
     * sorted index soon meets a page of them. */
    MANY_MATCHES = 300,
    TAGS_PER_PERSON = 3, /* See listing_add_popular_tags(). */
    LEAST_STRETCH = 16,  /* See fetch_at_random(). */
};

const char *const order_names[ORDER_COUNT] = {"newest", "liked",  "shortest",
                                              "hot",    "random", "featured"};

static bool read_filter(struct buffer *out, struct span query, const char *name, struct error *err)
{
    struct buffer raw = {0};
    bool ok = !query_find(query, name, &raw) ||
              label_read_line(out, name, buffer_span(&raw), DEMO_MAX_TITLE, err);
    buffer_free(&raw);
    return ok;
}

static bool read_tag(struct buffer *out, struct span query, struct error *err)
{
    struct buffer typed = {0};
    bool ok = read_filter(&typed, query, "tag", err);
    label_add_tag(out, buffer_span(&typed));
    buffer_free(&typed);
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
           error_bad_parameter(err, "sort",
                               "sort must be newest, liked, shortest, hot, random or featured.");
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
           read_filter(&listing->owner, query, "author_id", err) &&
           read_tag(&listing->tag, query, err) &&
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
    } filters[] = {{"q", &listing->search},      {"lang", &listing->lang},
                   {"author", &listing->author}, {"author_id", &listing->owner},
                   {"tag", &listing->tag},       {"parent", &listing->parent}};
    for (int i = 0; i < COUNT_OF(filters); i++) {
        if (filters[i].value->size)
            buffer_printf(out, "&%s=", filters[i].name);
        url_encode(out, buffer_span(filters[i].value));
    }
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
    buffer_free(&listing->owner);
    buffer_free(&listing->tag);
    buffer_free(&listing->parent);
    buffer_free(&listing->search);
}

/* The indexes of authors ignore the case of ASCII letters alone. Other names are found through the
 * full-text index, which has them in lower case. */
static bool has_non_ascii_author(const struct listing *listing)
{
    return utf8_count(buffer_span(&listing->author)) < listing->author.size;
}

/* Where the rows of a page come from. */
enum source { FROM_DEMOS, FROM_SEARCH, FROM_TAG };

static const char *tables_of(const struct listing *listing, enum source source)
{
    if (source == FROM_SEARCH)
        return "search CROSS JOIN demos ON number = search.rowid";
    if (source == FROM_TAG)
        return "tagged CROSS JOIN demos ON number = tagged_number";
    if (listing->order == ORDER_FEATURED)
        return "demos INDEXED BY on_shelf";
    if (listing->is_front)
        return "demos INDEXED BY on_front";
    if (listing->parent.size)
        return "demos INDEXED BY by_parent";
    return listing->reported ? "demos INDEXED BY reported" : "demos";
}

static void write_filters(struct buffer *sql, const struct listing *listing, enum source source)
{
    /* A unary + stops SQLite from using a column's index, and so leaves it the narrower filter's.
     */
    if (listing->lang.size)
        buffer_printf(sql, " AND %slang = lower(?3)",
                      listing->author.size || listing->owner.size ? "+" : "");
    /* `words` is in the covering index, so testing it first spares reading most rows. */
    if (has_non_ascii_author(listing))
        buffer_add_string(sql, " AND has_words(words, fold(?4)) AND fold(author) = fold(?4)");
    else if (listing->author.size)
        buffer_add_string(sql, " AND author = ?4");
    /* An owner's demos all have the owner's name, so the indexes of names serve. */
    if (listing->owner.size)
        buffer_add_string(
            sql, " AND author = (SELECT name FROM authors WHERE authors.id = ?8) AND +owner = ?8");
    buffer_add_string(sql, listing->parent.size ? " AND parent = ?5" : "");
    buffer_add_string(sql, listing->reported ? " AND reports > 0" : "");
    buffer_add_string(sql, listing->is_front ? " AND NOT crowded" : "");
    buffer_add_string(sql, listing->order == ORDER_FEATURED ? " AND featured > 0" : "");
    buffer_add_string(sql, listing->search.size ? " AND has_words(words, ?6)" : "");
    buffer_add_string(sql, source == FROM_SEARCH ? " AND search MATCH ?7" : "");
    if (listing->tag.size)
        buffer_add_string(sql, source == FROM_TAG
                                   ? " AND tag = ?9"
                                   : " AND instr(' ' || tags || ' ', ' ' || ?9 || ' ')");
}

/* Only fixed pieces go into the text. What a visitor gave is bound, by fetch_range(). The limit has
 * the highest number, so that there are as many parameters whichever filters are used. */
static void write_sql(struct buffer *sql, const struct listing *listing, enum source source)
{
    static const char *const ranks[ORDER_COUNT] = {"number",   "liked_rank",  "short_rank",
                                                   "hot_rank", "random_rank", "featured_rank"};
    char rank[32];
    snprintf(rank, sizeof rank, "%s%s", source == FROM_TAG ? "tagged_" : "",
             source == FROM_SEARCH && listing->order == ORDER_NEWEST ? "search.rowid"
                                                                     : ranks[listing->order]);
    buffer_printf(sql, "SELECT " DEMO_COLUMNS ", %s FROM %s", rank, tables_of(listing, source));
    buffer_printf(sql, " WHERE status = ?1 AND %s < ?2 AND %s >= ?10", rank, rank);
    write_filters(sql, listing, source);
    buffer_printf(sql, " ORDER BY %s DESC LIMIT ?11", rank);
}

static bool has_few_matches(struct db *db, struct span terms)
{
    return db_run(db, "SELECT count(*) FROM (SELECT 1 FROM search WHERE search MATCH ? LIMIT ?)",
                  SQL_VALUES(sql_text(terms), sql_integer(MANY_MATCHES))) < MANY_MATCHES;
}

/* A listing's statement, and the texts that are bound to it. */
struct plan {
    struct buffer sql, words, terms;
};

static void make_plan(struct db *db, const struct listing *listing, struct plan *plan)
{
    struct buffer *terms = &plan->terms;
    search_fold(&plan->words, buffer_span(&listing->search));
    search_add_query_terms(terms, buffer_span(&plan->words));
    if (has_non_ascii_author(listing) || (terms->size && listing->author.size))
        search_add_facet(terms, FACET_AUTHOR, buffer_span(&listing->author));
    if (terms->size && listing->lang.size)
        search_add_facet(terms, FACET_LANG, buffer_span(&listing->lang));
    /* The full-text index and the tags' hold public demos only. The first yields them in the order
     * "newest". Few demos are featured, so their own index is best. */
    bool is_indexed =
        span_is(span_of(listing->status), STATUS_PUBLIC) && listing->order != ORDER_FEATURED;
    enum source source = is_indexed && listing->tag.size ? FROM_TAG : FROM_DEMOS;
    if (is_indexed && terms->size &&
        ((listing->order == ORDER_NEWEST && source != FROM_TAG) ||
         has_few_matches(db, buffer_span(terms))))
        source = FROM_SEARCH;
    write_sql(&plan->sql, listing, source);
    db_check_memory(db, plan->sql.failed || terms->failed || plan->words.failed);
}

/* Adds to `out` the highest ranks from `least` to just under `below`. */
static void fetch_range(struct db *db, const struct listing *listing, const struct plan *plan,
                        int64_t least, int64_t below, struct demos *out)
{
    sqlite3_stmt *rows = db_query(
        db, buffer_span(&plan->sql).data,
        SQL_VALUES(sql_text(span_of(listing->status)), sql_integer(below),
                   sql_text(buffer_span(&listing->lang)), sql_text(buffer_span(&listing->author)),
                   sql_text(buffer_span(&listing->parent)), sql_text(buffer_span(&plan->words)),
                   sql_text(buffer_span(&plan->terms)), sql_text(buffer_span(&listing->owner)),
                   sql_text(buffer_span(&listing->tag)), sql_integer(least),
                   sql_integer(listing->limit + 1 - out->count)));
    while (db_next(db, rows))
        if (out->count < listing->limit)
            store_read_row(db, rows, &out->at[out->count++]);
        else
            out->has_more = true;
}

/* Each demo has a fixed random rank, from -2^62 to 2^62. A page is a stretch of that ring from a
 * random place, shuffled. A demo after a wide gap is likelier to start one, so a short page is
 * drawn from a longer stretch. */
static void fetch_at_random(struct db *db, const struct listing *listing, const struct plan *plan,
                            struct demos *out)
{
    struct listing stretch = *listing;
    stretch.limit = MAX(listing->limit, LEAST_STRETCH);
    int64_t start;
    randombytes_buf(&start, sizeof start);
    fetch_range(db, &stretch, plan, INT64_MIN, start / 2, out);
    if (out->count < stretch.limit)
        fetch_range(db, &stretch, plan, start / 2, INT64_MAX, out);
    for (int left = out->count; left > 1; left--) { /* Fisher and Yates's shuffle. */
        struct demo *chosen = &out->at[randombytes_uniform((uint32_t)left)],
                    last = out->at[left - 1];
        out->at[left - 1] = *chosen;
        *chosen = last;
    }
    while (out->count > listing->limit)
        demo_free(&out->at[--out->count]);
    out->has_more = false;
}

void listing_fetch(struct db *db, const struct listing *listing, struct demos *out)
{
    struct plan plan = {0};
    make_plan(db, listing, &plan);
    *out =
        (struct demos){.at = calloc((size_t)MAX(listing->limit, LEAST_STRETCH), sizeof *out->at)};
    db_check_memory(db, !out->at);
    if (listing->order == ORDER_RANDOM && out->at)
        fetch_at_random(db, listing, &plan, out);
    else
        fetch_range(db, listing, &plan, INT64_MIN, listing->below, out);
    buffer_free(&plan.words);
    buffer_free(&plan.terms);
    buffer_free(&plan.sql);
}

/* Tags are ranked by how many people have used them lately. Of those that only one person uses,
 * that person gets a few. */
void listing_add_popular_tags(struct db *db, struct buffer *out, int count)
{
    sqlite3_stmt *rows = db_query(
        db,
        "WITH recent AS (SELECT number, coalesce(nullif(sender, ''), nullif(owner, ''), number) "
        "AS person FROM demos INDEXED BY on_front WHERE status = 'public' AND NOT crowded "
        "ORDER BY number DESC LIMIT 200), "
        "used AS (SELECT tag, count(DISTINCT person) AS people, count(*) AS uses, min(person) "
        "AS person FROM recent CROSS JOIN tagged ON tagged_number = number GROUP BY +tag) "
        "SELECT tag FROM (SELECT *, row_number() OVER (PARTITION BY person, people "
        "ORDER BY uses DESC, tag) AS place FROM used) WHERE people > 1 OR place <= ? "
        "ORDER BY people DESC, uses DESC, tag LIMIT ?",
        SQL_VALUES(sql_integer((int)TAGS_PER_PERSON), sql_integer(count)));
    while (db_next(db, rows))
        buffer_printf(out, "%s%.*s", out->size ? " " : "", SPAN_ARGS(db_text(rows, 0)));
}

void listing_add_cursor(struct buffer *out, const struct demos *page)
{
    if (page->has_more)
        buffer_printf(out, "%" PRId64, page->at[page->count - 1].rank);
}
