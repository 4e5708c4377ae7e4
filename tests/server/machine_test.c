#include "server/base/machine.h"
#include "tests/support/unit.h"

/* tests/fixtures/cgroup has a version 2 group of 1.5 cores with an unlimited one inside it, and a
 * version 1 group of 3. */
TEST(the_tightest_quota_above_the_process_counts_rounded_up)
{
    assert_int_equal(cgroup_cores("tests/fixtures/cgroup", "/pod/container"), 2);
    assert_int_equal(cgroup_cores("tests/fixtures/cgroup/pod", "/"), 2);
    assert_int_equal(cgroup_cores("tests/fixtures/cgroup", "/old"), 3);
}

TEST(no_quota_is_zero)
{
    assert_int_equal(cgroup_cores("tests/fixtures/cgroup", "/absent"), 0);
    assert_int_equal(cgroup_cores("tests/fixtures/cgroup/pod/container", "/"), 0);
}

TEST(the_tightest_memory_limit_above_the_process_counts)
{
    assert_int_equal(cgroup_memory_bytes("tests/fixtures/cgroup", "/pod/container"), 512 << 20);
    assert_int_equal(cgroup_memory_bytes("tests/fixtures/cgroup/pod/container", "/"), 768 << 20);
    assert_int_equal(cgroup_memory_bytes("tests/fixtures/cgroup", "/old"), 256 << 20);
    assert_int_equal(cgroup_memory_bytes("tests/fixtures/cgroup", "/absent"), 0);
}

MAIN(RUN(the_tightest_memory_limit_above_the_process_counts),
     RUN(the_tightest_quota_above_the_process_counts_rounded_up), RUN(no_quota_is_zero))
