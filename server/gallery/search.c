#include "server/gallery/search.h"

#include "core/base/text.h"
#include "server/gallery/labels.h"

#include <locale.h>
#include <pthread.h>
#include <string.h>
#include <wctype.h>

enum { MAX_NGRAM_LENGTH = 3 };

static locale_t unicode;

static void load_locale(void)
{
    unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0);
}

void search_fold(struct buffer *out, struct span text)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, load_locale);
    while (text.size) {
        wint_t point = utf8_take(&text);
        utf8_add(out, unicode ? towlower_l(point, unicode) : towlower(point));
    }
}

static void add_term(struct buffer *terms, struct span text)
{
    static const char digits[] = "0123456789abcdef";
    for (size_t i = 0; i < text.size; i++) {
        unsigned char byte = (unsigned char)text.data[i];
        char hex[] = {digits[byte / 16], digits[byte % 16]};
        buffer_add(terms, hex, sizeof hex);
    }
    buffer_add_byte(terms, ' ');
}

void search_add_facet(struct buffer *terms, enum facet facet, struct span value)
{
    struct buffer folded = {0};
    search_fold(&folded, value);
    buffer_add_byte(terms, facet);
    add_term(terms, buffer_span(&folded));
    buffer_free(&folded);
}

static void add_ngrams(struct buffer *terms, struct span word, int length)
{
    for (; word.size; utf8_take(&word)) {
        struct span rest = word;
        int taken = 0;
        for (; taken < length && rest.size; taken++)
            utf8_take(&rest);
        if (taken == length)
            add_term(terms, (struct span){word.data, word.size - rest.size});
    }
}

void search_add_index_terms(struct buffer *terms, struct span words)
{
    while (words.size) {
        struct span word = span_cut(&words, ' ');
        for (int length = 1; length <= MAX_NGRAM_LENGTH; length++)
            add_ngrams(terms, word, length);
    }
}

void search_add_query_terms(struct buffer *terms, struct span words)
{
    while (words.size) {
        struct span word = span_cut(&words, ' ');
        add_ngrams(terms, word, (int)MIN(utf8_count(word), MAX_NGRAM_LENGTH));
    }
}

static void has_words(sqlite3_context *context, int count, sqlite3_value **values)
{
    (void)count;
    struct span text = span_of((const char *)sqlite3_value_text(values[0]));
    struct span words = span_of((const char *)sqlite3_value_text(values[1]));
    bool all = true;
    while (all && words.size) {
        struct span word = span_cut(&words, ' ');
        all = !word.size || (text.size && memmem(text.data, text.size, word.data, word.size));
    }
    sqlite3_result_int(context, all);
}

static void return_changed(sqlite3_context *context, sqlite3_value *value,
                           void (*add_changed)(struct buffer *, struct span))
{
    struct buffer text = {0};
    add_changed(&text, span_of((const char *)sqlite3_value_text(value)));
    if (text.failed)
        sqlite3_result_error_nomem(context);
    else /* NOLINTNEXTLINE(performance-no-int-to-ptr): SQLite's own constant. */
        sqlite3_result_text(context, buffer_span(&text).data, (int)text.size, SQLITE_TRANSIENT);
    buffer_free(&text);
}

static void fold(sqlite3_context *context, int count, sqlite3_value **values)
{
    (void)count;
    return_changed(context, values[0], search_fold);
}

static void name_key(sqlite3_context *context, int count, sqlite3_value **values)
{
    (void)count;
    return_changed(context, values[0], label_add_key);
}

int search_register(sqlite3 *handle)
{
    static const struct {
        const char *name;
        int arguments;
        void (*run)(sqlite3_context *, int, sqlite3_value **);
    } functions[] = {{"has_words", 2, has_words}, {"fold", 1, fold}, {"name_key", 1, name_key}};
    int status = SQLITE_OK;
    for (int i = 0; status == SQLITE_OK && i < COUNT_OF(functions); i++)
        status = sqlite3_create_function(handle, functions[i].name, functions[i].arguments,
                                         SQLITE_UTF8 | SQLITE_DETERMINISTIC, NULL, functions[i].run,
                                         NULL, NULL);
    return status;
}
