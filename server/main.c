#include "server/cli/cli.h"

#include <limits.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const struct {
    const char *name, *help;
    enum exit_status (*run)(int argc, char **argv);
} commands[] = {
    {"serve", "serve pictures over HTTP", command_serve},
    {"render", "draw one program to a file or a pipe", command_render},
    {"gallery", "import, export, back up and moderate the gallery", command_gallery},
};

static void print_help(FILE *out)
{
    fputs("Usage: fxytd COMMAND [flags]\n\nTurns tiny drawing programs into pictures.\n\n", out);
    for (int i = 0; i < COUNT_OF(commands); i++)
        fprintf(out, "  %-10s%s\n", commands[i].name, commands[i].help);
    fputs("\nEach command has its own --help. fxytd --version prints the version.\n", out);
}

/* Idle OpenMP threads spin for milliseconds after every loop, on a core that the reply needs, and
 * without huge pages a large render spends half its time on page faults. Both are settled from the
 * environment before main() starts, so changing them takes starting again. */
static void restart_with_tuned_runtime(char **argv)
{
    char path[PATH_MAX] = "";
    if (getenv("OMP_WAIT_POLICY") || readlink("/proc/self/exe", path, sizeof path - 1) < 0)
        return;
    setenv("GLIBC_TUNABLES", "glibc.malloc.hugetlb=1", 0);
    if (setenv("OMP_WAIT_POLICY", "passive", 0) == 0)
        execv(path, argv);
}

int main(int argc, char **argv)
{
    if (argc < 2) {
        print_help(stderr);
        return EXIT_WRONG_CALL;
    }
    if (!strcmp(argv[1], "--help") || !strcmp(argv[1], "-h") || !strcmp(argv[1], "help")) {
        print_help(stdout);
        return EXIT_DONE;
    }
    if (!strcmp(argv[1], "--version"))
        return flags_answer(FLAG_VERSION, NULL);
    for (int i = 0; i < COUNT_OF(commands); i++) {
        if (strcmp(argv[1], commands[i].name) != 0)
            continue;
        if (commands[i].run == command_serve)
            restart_with_tuned_runtime(argv);
        if (sodium_init() < 0)
            return complain(EXIT_FAILED, "libsodium cannot start.");
        return commands[i].run(argc - 1, argv + 1);
    }
    return complain(EXIT_WRONG_CALL, "There is no command \"%s\". Try: fxytd --help", argv[1]);
}
