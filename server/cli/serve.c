/* fxytd serve */
#include "server/base/log.h"
#include "server/base/machine.h"
#include "server/cli/cli.h"
#include "server/http/daemon.h"
#include "server/routes/pipeline.h"

#include <malloc.h>
#include <signal.h>
#include <unistd.h>

static void print_help(void)
{
    puts("Usage: fxytd serve [flags]\n\n"
         "Serves pictures over HTTP until it gets SIGTERM or SIGINT.\n");
    help_print_settings(FOR_SERVE);
    puts("\nEach flag is also a variable: --cache-size is FXYTD_CACHE_SIZE. PORT works too.\n"
         "Secrets are variables only: FXYTD_ADMIN_TOKEN, FXYTD_SLACK_SIGNING_SECRET,\n"
         "FXYTD_DISCORD_PUBLIC_KEY and FXYTD_MATTERMOST_TOKEN.");
}

/* By default glibc gives every large block back to the system at once, and a render then spends a
 * third of its time on page faults. The scheduler gives memory back when it falls idle. */
static void keep_freed_memory(void)
{
    mallopt(M_MMAP_THRESHOLD, 32 << 20);
    mallopt(M_TRIM_THRESHOLD, 64 << 20);
    mallopt(M_ARENA_MAX, 1);
}

static void log_sizes(const struct settings *settings)
{
    enum { UNCOUNTED_BYTES = 32 << 20 }; /* Code, libraries and tables. */
    size_t available = machine_memory_bytes();
    size_t peak = settings->memory_bytes + settings->cache_bytes + UNCOUNTED_BYTES;
    log_notice("Using --threads %d, --memory-limit %zuM and --cache-size %zuM: at most %zu MiB of "
               "the %zu MiB here.",
               settings->threads, settings->memory_bytes >> 20, settings->cache_bytes >> 20,
               peak >> 20, available >> 20);
    if (peak > available)
        log_notice("That is more memory than there is, so a busy server may be killed. Lower those "
                   "limits, or leave them at auto.");
}

static enum exit_status serve(struct service *service)
{
    /* Blocked before any thread starts, so that only sigwait() below gets them. */
    sigset_t endings;
    sigemptyset(&endings);
    sigaddset(&endings, SIGTERM);
    sigaddset(&endings, SIGINT);
    /* A closed terminal ends a server that was run in it. Any other has nothing to reload. */
    if (isatty(STDOUT_FILENO))
        sigaddset(&endings, SIGHUP);
    else
        signal(SIGHUP, SIG_IGN);
    pthread_sigmask(SIG_BLOCK, &endings, NULL);
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    keep_freed_memory();
    if (service->settings.ignored_port)
        log_notice("Ignoring FXYTD_PORT=%s, which is the address of a service called fxytd, as "
                   "Kubernetes sets it. The port is %d; choose another with PORT or --port.",
                   service->settings.ignored_port, service->settings.port);
    if (!log_start())
        return complain(EXIT_FAILED, "Cannot start the log's threads.");

    struct error err;
    struct daemon *daemon = NULL;
    if (service_open(service, &err))
        daemon = daemon_start(&service->settings, service->scheduler, &service->metrics,
                              pipeline_handler(service), &err);
    if (daemon) {
        printf("fxytd is listening on %s\n", daemon_address(daemon));
        fflush(stdout);
        log_sizes(&service->settings);
        sigwait(&endings, &(int){0});
        daemon_stop(daemon);
    }
    service_close(service);
    log_flush();
    if (daemon)
        return EXIT_DONE;
    return complain(error_is(&err, ERROR_BAD_PARAMETER) ? EXIT_WRONG_CALL : EXIT_FAILED, "%s",
                    err.message);
}

enum exit_status command_serve(int argc, char **argv)
{
    struct flags flags = {0};
    flags_add_common(&flags, FOR_SERVE);
    int code = flags_next(&flags, argc, argv, "");
    if (code != FLAG_END)
        return flags_answer(code, print_help);
    if (optind < argc)
        return complain(EXIT_WRONG_CALL, "serve takes only flags, not \"%s\".", argv[optind]);

    struct service service = {0};
    struct error err;
    if (!settings_load(&service.settings, FOR_SERVE, flags.settings, &err))
        return complain(EXIT_WRONG_CALL, "%s", err.message);
    return serve(&service);
}
