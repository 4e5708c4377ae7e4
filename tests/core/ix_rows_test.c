/* ix's fast paths against the plain ones. */
#include "core/base/random.h"
#include "tests/support/ix_agreement.h"
#include "tests/support/unit.h"

#include <string.h>

static uint8_t out[IX_TEST_BYTES];

static void check_all(const char *const *programs, enum ix_verdict expected)
{
    for (; *programs; programs++)
        if (ix_compare_machines(span_of(*programs), out) != expected)
            fail_msg("%s", *programs);
}

TEST(independent_pixels_run_as_rows)
{
    check_all((const char *const[]){"<r 2* >g", "$sourcemap xwrap=1 <y 9/ sin:14 >+dx",
                                    "roff=5 rwrap=1 <r >a <a >b", "rand8 >r rand8 3/ >+dx",
                                    "<x 2/ >dx blend:add", "<r >woff", "<step >r",
                                    "?r<99 { 5 >a else 7 >a } <a >*g", "?r<99 { break } 0 >g",
                                    NULL},
              IX_ROWS_AGREE);
}

TEST(pixels_that_depend_on_earlier_ones_run_in_order)
{
    check_all((const char *const[]){"<a >g <r >a", "?r<99 { <g >a } <a >b", "?r<99 { rand8 >g }",
                                    "?r<99 { break } rand8 >g", "$recur 1 samplex", "<r >roff",
                                    "?r<99 { <g >woff }", "?y=2 { a=1 } <a >r",
                                    "?y=2 { blend:add }", "?step=200 { halt }", "?r<99 { 1 } >g",
                                    NULL},
              IX_RAN_IN_ORDER);
}

#define PICK(seed, choices) (choices)[random_below(seed, COUNT_OF(choices))]

static void add_forms(uint64_t *seed, struct buffer *code, int count, int nesting)
{
    static const char *const forms[] = {"<x",
                                        "<y",
                                        "<r",
                                        "<g,b",
                                        "<a",
                                        "<step",
                                        "<u",
                                        "<o",
                                        "<num",
                                        "<top",
                                        "<hue",
                                        "<luma",
                                        "<dst",
                                        "<ang",
                                        "3",
                                        "-7",
                                        "0",
                                        "x7fffffff",
                                        "+",
                                        "-",
                                        ".-",
                                        "*",
                                        "/",
                                        "F/",
                                        "%",
                                        "&",
                                        "|",
                                        "^",
                                        "<<",
                                        ">>",
                                        ">->",
                                        "7%",
                                        "3/",
                                        "99999*(3)",
                                        "1+(0)",
                                        "x*",
                                        "r-",
                                        "g%",
                                        ">r",
                                        ">g",
                                        ">b",
                                        ">r,g",
                                        ">+b",
                                        ">^r",
                                        ">a",
                                        "a=4",
                                        ">+dx",
                                        ">dy",
                                        ">woff",
                                        "roff=3",
                                        "woff=8",
                                        "xwrap=1",
                                        "ywrap=1",
                                        "rwrap=1",
                                        "wwrap=1",
                                        "dup",
                                        "dup:2",
                                        "swap",
                                        "clear",
                                        "swizzle:201",
                                        "rand8",
                                        "randf",
                                        "abs",
                                        "round",
                                        "sin:99",
                                        "sqrt",
                                        "pack",
                                        "unpack",
                                        "pack:a4r4",
                                        "loadvsh",
                                        "fromhsv",
                                        "samplex",
                                        "samplexy",
                                        "blend:screen",
                                        "break",
                                        "<r <g * 300% >b",
                                        "<x <y ^ 9* >r",
                                        "<b 9/ >+dx",
                                        "<g 64/ >-dy"};
    static const char *const tests[] = {"?r<128", "?x&4", "?y=2", "?g>b",
                                        "?>9",    "?a!0", "?x%3", "?y>9"};
    for (; count > 0; count--) {
        if (nesting == 2 || random_fraction(seed) > 0.12) {
            buffer_printf(code, "%s\n", PICK(seed, forms));
            continue;
        }
        buffer_printf(code, "%s { ", PICK(seed, tests));
        add_forms(seed, code, 2, nesting + 1);
        if (random_fraction(seed) < 0.5) {
            buffer_add_string(code, "else ");
            add_forms(seed, code, 2, nesting + 1);
        }
        buffer_add_string(code, "} ");
    }
}

TEST(random_programs_give_the_same_pixels_either_way)
{
    enum { PROGRAMS = 6000 };
    static const char *const flags[] = {"", "", "$copy ", "$sourcemap "};
    int as_rows = 0;
    for (uint64_t number = 0; number < PROGRAMS; number++) {
        uint64_t seed = number << 32;
        struct buffer code = {0};
        buffer_add_string(&code, PICK(&seed, flags));
        add_forms(&seed, &code, 2 + (int)(number % 12), 0);
        buffer_add_string(&code, ">+r >^g");
        enum ix_verdict verdict = ix_compare_machines(buffer_span(&code), out);
        if (verdict == IX_ROWS_DIFFER)
            fail_msg("%s", code.data);
        as_rows += verdict == IX_ROWS_AGREE;
        buffer_free(&code);
    }
    assert_true(as_rows > PROGRAMS / 3);
}

static int index_of(int byte, bool wraps)
{
    return wraps ? (byte % IX_TEST_BYTES + IX_TEST_BYTES) % IX_TEST_BYTES : byte;
}

TEST(copyline_copies_as_if_byte_by_byte)
{
    static const int rows[] = {-5, -1, 0, 1, 1, 3, 4}, offsets[] = {0, 0, 1, -6, 200, -300};
    enum { STRIDE = 4 * IX_TEST_WIDTH };
    uint64_t seed = 3;
    for (int round = 0; round < 600; round++) {
        int from_row = PICK(&seed, rows), to_row = PICK(&seed, rows);
        int roff = PICK(&seed, offsets), woff = PICK(&seed, offsets);
        bool recurs = round & 1, rwrap = round & 2, wwrap = round & 4;
        uint8_t expected[IX_TEST_BYTES];
        memcpy(expected, ix_test_source(), IX_TEST_BYTES);
        const uint8_t *source = recurs ? expected : ix_test_source();
        for (int j = 0; j < STRIDE; j++) {
            int from = index_of(from_row * STRIDE + j + roff, rwrap),
                to = index_of(to_row * STRIDE + j + woff, wwrap);
            if (to >= 0 && to < IX_TEST_BYTES)
                expected[to] = from >= 0 && from < IX_TEST_BYTES ? source[from] : 0;
        }
        struct buffer code = {0};
        buffer_printf(&code, "$%s %d >roff %d >woff rwrap=%d wwrap=%d %d %d copyline halt",
                      recurs ? "recur" : "copy", roff, woff, rwrap, wwrap, to_row, from_row);
        assert_int_equal(ix_compare_machines(buffer_span(&code), out), IX_RAN_IN_ORDER);
        assert_memory_equal(out, expected, IX_TEST_BYTES);
        buffer_free(&code);
    }
}

MAIN(RUN(independent_pixels_run_as_rows), RUN(pixels_that_depend_on_earlier_ones_run_in_order),
     RUN(random_programs_give_the_same_pixels_either_way), RUN(copyline_copies_as_if_byte_by_byte))
