#include "server/base/limiter.h"
#include "tests/support/unit.h"

#include <sodium.h>

static struct address address(const char *text)
{
    struct address parsed;
    assert_true(address_parse(span_of(text), &parsed));
    return parsed;
}

TEST(an_allowance_runs_out_for_one_subscriber_alone)
{
    assert_true(sodium_init() >= 0);
    struct limiter *limiter = limiter_new(4, 400000);
    for (int i = 0; i < 4; i++) {
        assert_int_equal(limiter_wait_s(limiter, address("2001:db8::1"), 1), 0);
        limiter_charge(limiter, address("2001:db8::1"), 1);
    }
    assert_in_range(limiter_wait_s(limiter, address("2001:db8::ffff"), 1), 99000, 100000);
    assert_int_equal(limiter_wait_s(limiter, address("2001:db8:0:1::1"), 1), 0);

    /* A crowd of light users does not wash out a heavy one's debt. */
    for (int i = 0; i < 60000; i++)
        limiter_charge(limiter, (struct address){{(uint8_t)i, (uint8_t)(i >> 8), 1}}, 1);
    assert_true(limiter_wait_s(limiter, address("2001:db8::1"), 1) > 0);
    limiter_free(limiter);
}

TEST(a_refused_spending_costs_nothing)
{
    assert_true(sodium_init() >= 0);
    struct limiter *limiter = limiter_new(2, 200000);
    assert_int_equal(limiter_try_spend(limiter, address("192.0.2.1"), 1), 0);
    assert_int_equal(limiter_try_spend(limiter, address("192.0.2.1"), 1), 0);
    for (int i = 0; i < 3; i++)
        assert_in_range(limiter_try_spend(limiter, address("192.0.2.1"), 1), 99000, 100000);
    limiter_free(limiter);
}

static void assert_client(const char *peer, const char *forwarded, const char *wanted)
{
    struct networks trusted;
    char text[INET6_ADDRSTRLEN];
    assert_true(networks_parse(span_of("192.0.2.0/25, ::1"), &trusted));
    struct address found = address(peer);
    if (networks_contain(&trusted, found))
        found = address_behind_proxy(found, span_of(forwarded), &trusted);
    assert_string_equal(address_format(found, text), wanted);
}

TEST(only_trusted_proxies_are_believed)
{
    assert_client("192.0.2.128", "203.0.113.1", "192.0.2.128");
    assert_client("192.0.2.127", "203.0.113.9, 203.0.113.1", "203.0.113.1");
    assert_client("::1", "203.0.113.9,203.0.113.1, 192.0.2.5", "203.0.113.1");
    assert_client("::1", "203.0.113.9, nonsense", "::1");
    assert_false(networks_parse(span_of("192.0.2.0/33"), &(struct networks){0}));
}

MAIN(RUN(a_refused_spending_costs_nothing), RUN(an_allowance_runs_out_for_one_subscriber_alone),
     RUN(only_trusted_proxies_are_believed))
