/* What the commands share: flags, help, files and complaints. */
#pragma once

#include "server/base/settings.h"

#include <getopt.h>
#include <stdio.h>

enum exit_status { EXIT_DONE, EXIT_FAILED, EXIT_WRONG_CALL };

/* Each takes its own name as argv[0]. */
enum exit_status command_serve(int argc, char **argv);
enum exit_status command_render(int argc, char **argv);
enum exit_status command_gallery(int argc, char **argv);

/* What flags_next() returns besides a command's own codes, which stay below FLAG_SETTING. */
enum { FLAG_END = -1, FLAG_WRONG = '?', FLAG_HELP = 'h', FLAG_VERSION = 256, FLAG_SETTING = 1000 };
enum { MAX_FLAGS = 64 };

/* Start with {0}. */
struct flags {
    struct option options[MAX_FLAGS];
    int count;
    const char *settings[SETTINGS_MAX]; /* For settings_load(). */
    char proxies[4096];                 /* --trusted-proxy may be repeated, and adds up. */
};

/* Adds a long flag that takes a value. */
void flags_add(struct flags *flags, const char *name, int code);
/* Adds --help, --version and the settings for `use`. */
void flags_add_common(struct flags *flags, enum setting_use use);
/* As getopt_long(), but it keeps settings itself and explains a wrong flag. */
int flags_next(struct flags *flags, int argc, char **argv, const char *letters);

/* Deals with FLAG_WRONG, FLAG_HELP or FLAG_VERSION, each of which ends the command. */
enum exit_status flags_answer(int code, void (*print_help)(void));

void help_print_flag(const char *name, const char *placeholder, const char *help,
                     const char *fallback);
void help_print_settings(enum setting_use use);

/* Prints one line on standard error, with no control characters. */
void notice(const char *format, ...) PRINTF_LIKE(1);
/* The same for a failure. Returns `status`. */
enum exit_status complain(enum exit_status status, const char *format, ...) PRINTF_LIKE(2);

/* Reads a file, or standard input for "-", of at most `max_bytes`. */
bool file_read(const char *path, size_t max_bytes, struct buffer *out, struct error *err);
