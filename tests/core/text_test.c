#include "core/base/excerpt.h"
#include "core/base/random.h"
#include "core/base/text.h"
#include "tests/support/unit.h"

#include <sodium.h>
#include <string.h>

TEST(only_well_formed_utf8_is_valid)
{
    static const char *const bad[] = {"\x80", "\xc0\xaf", "\xed\xa0\x80", "\xf4\x90\x80\x80",
                                      "\xe2\x82"};
    for (int i = 0; i < COUNT_OF(bad); i++)
        assert_false(text_is_valid(span_of(bad[i])));
    assert_false(text_is_valid((struct span){"a\0b", 3}));
    assert_true(text_is_valid(span_of("a\u00e9\u65e5\U0001f600")));
}

TEST(utf16_files_become_utf8)
{
    struct buffer out = {0};
    text_add_file(&out, (struct span){"\xff\xfe\xe9\0\r\0\n\0\x3d\xd8\x00\xde", 12});
    assert_string_equal(out.data, "\u00e9\n\U0001f600");
    buffer_free(&out);
}

TEST(integers_are_read_whole_or_not_at_all)
{
    static const char *const bad[] = {"", "-", "1.0", "+1", "1e3", "11", "99999999999999999999"};
    int64_t value = 0;
    for (int i = 0; i < COUNT_OF(bad); i++)
        assert_false(text_to_integer(span_of(bad[i]), -10, 10, &value));
    assert_true(text_to_integer(span_of("-10"), -10, 10, &value));
    assert_int_equal(value, -10);
}

TEST(an_excerpt_marks_the_position_on_its_own_line)
{
    struct excerpt excerpt =
        excerpt_around(span_of("\u00e9\n0123456789abcdefghijklmnopqrstuvwxyz\nend"), 20, 16);
    assert_string_equal(excerpt.text, "...cdefghijkl...");
    assert_int_equal(excerpt.text[excerpt.mark], 'h');
}

/* libsodium is the reference: on short random texts, most of which are no base64 at all. */
TEST(base64_agrees_with_libsodium)
{
    static const char letters[] = "AQgwz09-_ \n.";
    const int variant = sodium_base64_VARIANT_URLSAFE_NO_PADDING;
    uint64_t seed = 1;
    int valid = 0;
    for (int round = 0; round < 20000; round++) {
        char text[12] = {0}, wanted[12], spelled[24];
        for (int i = 0; i < round % 11; i++)
            text[i] = letters[random_next(&seed) % (sizeof letters - 1)];
        struct buffer bytes = {0}, again = {0};
        size_t size = 0;
        bool is_valid = sodium_base642bin((void *)wanted, sizeof wanted, text, strlen(text), " \n",
                                          &size, NULL, variant) == 0;
        assert_int_equal(base64url_decode(&bytes, span_of(text)), is_valid);
        if (is_valid) {
            valid++;
            assert_true(span_equals(buffer_span(&bytes), (struct span){wanted, size}));
            base64url_encode(&again, buffer_span(&bytes));
            sodium_bin2base64(spelled, sizeof spelled, (void *)wanted, size, variant);
            assert_string_equal(buffer_span(&again).data, spelled);
        }
        buffer_free(&bytes);
        buffer_free(&again);
    }
    assert_in_range(valid, 2000, 18000);
}

MAIN(RUN(base64_agrees_with_libsodium), RUN(only_well_formed_utf8_is_valid),
     RUN(utf16_files_become_utf8), RUN(integers_are_read_whole_or_not_at_all),
     RUN(an_excerpt_marks_the_position_on_its_own_line))
