#include "server/cli/cli.h"

#include <assert.h>
#include <ctype.h>
#include <errno.h>
#include <stdarg.h>
#include <string.h>

static void add_option(struct flags *flags, const char *name, int has_value, int code)
{
    assert(flags->count + 1 < MAX_FLAGS);
    flags->options[flags->count++] = (struct option){name, has_value, NULL, code};
}

void flags_add(struct flags *flags, const char *name, int code)
{
    add_option(flags, name, required_argument, code);
}

void flags_add_common(struct flags *flags, enum setting_use use)
{
    add_option(flags, "help", no_argument, FLAG_HELP);
    add_option(flags, "version", no_argument, FLAG_VERSION);
    for (int row = 0; setting_table[row].name; row++)
        if (setting_table[row].uses & use)
            flags_add(flags, setting_table[row].name, FLAG_SETTING + row);
}

static void keep_setting(struct flags *flags, int row, const char *value)
{
    if (strcmp(setting_table[row].name, "trusted-proxy") == 0) {
        size_t used = strlen(flags->proxies);
        snprintf(flags->proxies + used, sizeof flags->proxies - used, "%s%s", used ? "," : "",
                 value);
        value = flags->proxies;
    }
    flags->settings[row] = value;
}

int flags_next(struct flags *flags, int argc, char **argv, const char *letters)
{
    char spec[32];
    snprintf(spec, sizeof spec, ":h%s", letters);
    int code;
    while ((code = getopt_long(argc, argv, spec, flags->options, NULL)) >= FLAG_SETTING)
        keep_setting(flags, code - FLAG_SETTING, optarg);
    if (code == ':')
        complain(EXIT_WRONG_CALL, "%s needs a value.", argv[optind - 1]);
    else if (code == FLAG_WRONG && isgraph(optopt & 0x7f) && optopt < 0x80)
        complain(EXIT_WRONG_CALL, "There is no flag -%c. Try: fxytd %s --help", optopt, argv[0]);
    else if (code == FLAG_WRONG)
        complain(EXIT_WRONG_CALL, "There is no flag %s. Try: fxytd %s --help", argv[optind - 1],
                 argv[0]);
    return code == ':' ? FLAG_WRONG : code;
}

enum exit_status flags_answer(int code, void (*print_help)(void))
{
    if (code == FLAG_HELP)
        print_help();
    else if (code == FLAG_VERSION)
        puts("fxytd " VERSION);
    return code == FLAG_WRONG ? EXIT_WRONG_CALL : EXIT_DONE;
}

void help_print_flag(const char *name, const char *placeholder, const char *help,
                     const char *fallback)
{
    char flag[64];
    snprintf(flag, sizeof flag, "--%s %s", name, placeholder);
    printf("  %-26s%s", flag, help);
    if (fallback)
        printf(" (%s)", fallback);
    putchar('\n');
}

void help_print_settings(enum setting_use use)
{
    for (const struct setting *setting = setting_table; setting->name; setting++)
        if (setting->uses & use)
            help_print_flag(setting->name, setting->placeholder, setting->help, setting->fallback);
}

static void print_line(const char *format, va_list arguments)
{
    char line[1024];
    vsnprintf(line, sizeof line, format, arguments);
    for (char *c = line; *c; c++)
        if (iscntrl((unsigned char)*c))
            *c = '?';
    fprintf(stderr, "fxytd: %s\n", line);
}

void notice(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    print_line(format, arguments);
    va_end(arguments);
}

enum exit_status complain(enum exit_status status, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    print_line(format, arguments);
    va_end(arguments);
    return status;
}

bool file_read(const char *path, size_t max_bytes, struct buffer *out, struct error *err)
{
    FILE *file = strcmp(path, "-") == 0 ? stdin : fopen(path, "rb");
    char piece[1 << 16];
    for (size_t size;
         file && out->size <= max_bytes && (size = fread(piece, 1, sizeof piece, file));)
        buffer_add(out, piece, size);
    int cause = !file || ferror(file) ? errno : 0;
    if (file && file != stdin)
        fclose(file);
    if (cause)
        return error_bad_parameter(err, "file", "Cannot read %s: %s.", path, strerror(cause));
    if (out->size > max_bytes)
        return error_set(err, ERROR_TOO_LARGE, "%s is over the limit of %zu bytes.", path,
                         max_bytes);
    return !out->failed || error_out_of_memory(err);
}
