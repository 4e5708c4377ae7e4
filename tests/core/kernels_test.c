/* Every kernel, optimised or not, against the interpreter. */
#include "core/base/random.h"
#include "core/languages/fxyt/code.h"
#include "server/base/json.h"
#include "tests/support/agreement.h"
#include "tests/support/unit.h"

#include <stdio.h>
#include <stdlib.h>

TEST(random_programs_agree)
{
    uint64_t seed = 1;
    for (int i = 0; i < 1500; i++) {
        struct buffer code = {0};
        random_program(&seed, &code);
        int y = random_below(&seed, FXYT_SIDE), t = random_below(&seed, FXYT_SIDE);
        assert_true(kernels_agree(buffer_span(&code), i % 8 ? y : 0, t));
        buffer_free(&code);
    }
}

TEST(cases_agree)
{
    FILE *file = fopen("tests/cases/fxyt.jsonl", "r");
    assert_non_null(file);
    char *line = NULL;
    for (size_t capacity = 0; getline(&line, &capacity, file) > 0;) {
        cJSON *item = cJSON_Parse(line);
        struct span code = json_get_text(item, "code");
        for (int y = 0; y < FXYT_SIDE && code.size <= FXYT_MAX_COMMANDS; y += 255)
            assert_true(kernels_agree(code, y, y / 2));
        cJSON_Delete(item);
    }
    free(line);
    fclose(file);
}

/* Whole quotients, and those one short, are where floating point would go wrong. */
TEST(division_is_exact_at_the_edges_of_each_method)
{
    static const char *const dividends[] = {"N2097151X-",  "XN2097151-",    "N2097152X+",
                                            "N16777217X+", "N2147483647X-", "XN2147483647-N1-",
                                            "XY*N31*"};
    static const char *const divisors[] = {"Y",   "NY-",     "N3",       "N7",  "N64",
                                           "YX^", "YN8191*", "N2097151", "NN1-"};
    for (int a = 0; a < COUNT_OF(dividends); a++)
        for (int b = 0; b < COUNT_OF(divisors); b++)
            for (int y = 1; y < FXYT_SIDE; y += 23) {
                char code[100];
                snprintf(code, sizeof code, "M%s%s/N255&%s%s%%N255&", dividends[a], divisors[b],
                         dividends[a], divisors[b]);
                assert_true(kernels_agree(span_of(code), y, 0));
            }
}

TEST(the_step_limit_is_exact_around_a_zero_division_in_a_loop)
{
    for (int rounds = 975; rounds < 995; rounds++) {
        char code[40];
        snprintf(code, sizeof code, "MN%d[]XN3%%[N1Y/P]", rounds);
        assert_true(kernels_agree(span_of(code), 0, 0));
        assert_true(kernels_agree(span_of(code), 1, 0));
    }
}

MAIN(RUN(random_programs_agree), RUN(cases_agree),
     RUN(division_is_exact_at_the_edges_of_each_method),
     RUN(the_step_limit_is_exact_around_a_zero_division_in_a_loop))
