/* fxytd render */
#include "core/base/text.h"
#include "core/decode/decode.h"
#include "core/languages/languages.h"
#include "server/base/clock.h"
#include "server/cli/cli.h"
#include "server/cli/report.h"
#include "server/request/link.h"
#include "server/request/param.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { FLAG_PARAM = 500, MAX_FLAG_NAME = 24 };

struct render_command {
    struct arguments arguments;
    struct settings settings;
    const char *program_path, *output_path;
    struct buffer file, source_file;
};

/* Flags have dashes where parameters have underscores. */
static const char *flag_name(enum param_id id, char name[MAX_FLAG_NAME])
{
    snprintf(name, MAX_FLAG_NAME, "%s", params[id].name);
    for (char *underscore; (underscore = strchr(name, '_'));)
        *underscore = '-';
    return name;
}

static void print_help(void)
{
    puts("Usage: fxytd render CODE [-o FILE] [flags]\n"
         "       fxytd render -f FILE [-o FILE] [flags]\n\n"
         "Draws a program without a server.\n");
    help_print_flag("file", "FILE, -f", "read the program from a file, or - for standard input",
                    NULL);
    help_print_flag("output", "FILE, -o", "where to write; the extension picks the format",
                    "standard output");
    for (enum param_id id = 0; id < PARAM_COUNT; id++)
        if (id != PARAM_CODE && params[id].role != ROLE_CELL)
            help_print_flag(flag_name(id, (char[MAX_FLAG_NAME]){0}), params[id].placeholder,
                            params[id].help, NULL);
    help_print_settings(FOR_RENDER);
    puts("\n--source may also name a PNG, JPEG, WebP or GIF file.\n"
         "Exit status: 0 for a picture, 1 for a program's error or W, 2 for a wrong command.");
}

static struct span extension_of(const char *path)
{
    const char *name = strrchr(path, '/'), *dot = strrchr(name ? name : path, '.');
    return span_of(dot ? dot + 1 : NULL);
}

static bool read_program(struct render_command *command, struct error *err)
{
    struct arguments *arguments = &command->arguments;
    struct span code = arguments_get(arguments, PARAM_CODE);
    struct stat file;
    if (code.size && stat(code.data, &file) == 0 && S_ISREG(file.st_mode))
        notice("warning: %s was taken as the program itself. To read that file, put -f before it.",
               code.data);
    if (!command->program_path)
        return true;
    if (language_find(extension_of(command->program_path)))
        arguments_offer(arguments, PARAM_LANG, extension_of(command->program_path));
    if (!file_read(command->program_path, PICTURE_MAX_FILE_BYTES, &command->file, err))
        return false;
    arguments->is_verbatim = true;
    if (picture_is_recognised(buffer_span(&command->file)))
        arguments->upload = buffer_span(&command->file);
    else
        text_add_file(arguments_slot(arguments, span_of("code")), buffer_span(&command->file));
    return true;
}

/* --source is a file if it is no whole link, and either exists or has a `.`, `/` or `-` in it. */
static bool read_source(struct render_command *command, struct error *err)
{
    struct span source = arguments_get(&command->arguments, PARAM_SOURCE);
    if (!source.data || link_is_whole(source) ||
        (!strpbrk(source.data, "./-") && access(source.data, F_OK) != 0))
        return true;
    if (command->arguments.upload.data)
        return error_bad_parameter(err, "source", "The program is a picture, and takes no source.");
    if (!file_read(source.data, PICTURE_MAX_FILE_BYTES, &command->source_file, err))
        return false;
    arguments_drop(&command->arguments, PARAM_SOURCE);
    command->arguments.upload = buffer_span(&command->source_file);
    return true;
}

/* What a program printed goes to standard output, unless the picture does. */
static void write_output(const struct render_command *command, const struct rendering *rendering)
{
    struct span output = buffer_span(&rendering->output);
    FILE *stream = strcmp(command->output_path, "-") == 0 ? stderr : stdout;
    fwrite(output.data, 1, output.size, stream);
    if (output.size && output.data[output.size - 1] != '\n' && isatty(fileno(stream)))
        fputc('\n', stream);
    if (rendering->output_cut)
        notice("The program printed more; only its first %zu bytes were kept.", output.size);
}

static void print_warnings(const struct request *request, const struct rendering *rendering)
{
    struct buffer warnings = {0};
    request_add_warnings(&warnings, request, rendering);
    for (struct span rest = buffer_span(&warnings); rest.size;) {
        struct span warning = span_cut(&rest, '\n');
        notice("warning: %.*s", SPAN_ARGS(warning));
    }
    buffer_free(&warnings);
}

static bool choose_format(struct render_command *command, struct error *err)
{
    struct span extension = extension_of(command->output_path);
    if (extension.size && !command->arguments.given[PARAM_FORMAT] && !format_find(extension))
        return error_bad_parameter(err, "format",
                                   "No format has the extension .%.*s; name one with --format.",
                                   SPAN_ARGS(extension));
    if (extension.size)
        arguments_offer(&command->arguments, PARAM_FORMAT, extension);
    return true;
}

static enum exit_status write_picture(const char *path, const struct encoded *picture)
{
    bool piped = strcmp(path, "-") == 0;
    FILE *file = piped ? stdout : fopen(path, "wb");
    if (file && isatty(fileno(file)))
        return complain(EXIT_WRONG_CALL,
                        "A picture would garble the terminal. Add -o out.png, or a pipe.");
    bool written = file && fwrite(picture->bytes, 1, picture->size, file) == picture->size;
    if (file && (piped ? fflush(file) : fclose(file)) == 0 && written)
        return EXIT_DONE;
    return complain(EXIT_FAILED, "Cannot write %s: %s.", piped ? "the picture" : path,
                    strerror(errno));
}

static void write_card(const struct render_command *command, const struct request *failed,
                       const struct error *err)
{
    struct request *card = request_for_card(failed, err);
    struct rendering rendering = {0};
    if (card && render(&card->program, &card->options, &(struct render_context){.threads = 1},
                       &rendering, &(struct error){0}))
        write_picture(command->output_path, &rendering.file);
    rendering_release(&rendering);
    request_release(card);
}

static enum exit_status run_render(struct render_command *command)
{
    struct error err;
    struct rendering rendering = {0};
    struct progress progress = {.started_ns = now_ns()};
    struct render_context ctx = {.threads = command->settings.threads,
                                 .host = isatty(STDERR_FILENO) ? &progress_host : NULL,
                                 .context = &progress};
    struct request *request = request_new();
    bool ok = (request || error_out_of_memory(&err)) && read_program(command, &err) &&
              read_source(command, &err) && choose_format(command, &err) &&
              request_read(request, &command->arguments, &err) &&
              render(&request->program, &request->options, &ctx, &rendering, &err);
    progress_clear(&progress);

    enum exit_status status;
    if (ok) {
        write_output(command, &rendering);
        print_warnings(request, &rendering);
        if (rendering.dropped)
            notice("Dropped %d of %d frames to fit --max-bytes.", rendering.dropped,
                   rendering.dropped + rendering.frames);
        if (rendering.is_excerpt)
            notice("Kept frames %d to %d to fit --max-bytes.", rendering.kept.first,
                   rendering.kept.last);
        status = write_picture(command->output_path, &rendering.file);
        if (status == EXIT_DONE && *rendering.stopped_by)
            status = EXIT_FAILED;
    } else {
        report_error(request, &err);
        if (request && request->on_error == ON_ERROR_IMAGE)
            write_card(command, request, &err);
        status = error_is(&err, ERROR_BAD_PARAMETER) ? EXIT_WRONG_CALL : EXIT_FAILED;
    }
    rendering_release(&rendering);
    request_release(request);
    return status;
}

static enum exit_status parse_and_render(struct render_command *command, int argc, char **argv)
{
    struct flags flags = {0};
    char names[PARAM_COUNT][MAX_FLAG_NAME];
    flags_add(&flags, "file", 'f');
    flags_add(&flags, "output", 'o');
    for (enum param_id id = 0; id < PARAM_COUNT; id++) {
        if (params[id].role == ROLE_CELL)
            continue;
        flags_add(&flags, params[id].name, FLAG_PARAM + (int)id);
        if (strchr(params[id].name, '_'))
            flags_add(&flags, flag_name(id, names[id]), FLAG_PARAM + (int)id);
    }
    flags_add_common(&flags, FOR_RENDER);
    for (int code; (code = flags_next(&flags, argc, argv, "f:o:t:u:i:")) != FLAG_END;) {
        if (code == 't' || code == 'u' || code == 'i')
            code = FLAG_PARAM + (int)param_find((struct span){&(char){(char)code}, 1});
        if (code == 'f') {
            command->program_path = optarg;
        } else if (code == 'o') {
            command->output_path = optarg;
        } else if (code >= FLAG_PARAM) {
            arguments_drop(&command->arguments, code - FLAG_PARAM);
            arguments_offer(&command->arguments, code - FLAG_PARAM, span_of(optarg));
        } else {
            return flags_answer(code, print_help);
        }
    }

    int programs =
        argc - optind + !!command->program_path + arguments_have_program(&command->arguments);
    if (programs != 1)
        return complain(
            EXIT_WRONG_CALL,
            "Give one program, in quotes or with -f. Try: fxytd render 'XY^' -o out.png");
    if (optind < argc && arguments_language(&command->arguments)->code_is_picture &&
        extension_of(argv[optind]).size && !link_is_whole(span_of(argv[optind])))
        command->program_path = argv[optind];
    else if (optind < argc)
        arguments_offer(&command->arguments, PARAM_CODE, span_of(argv[optind]));
    struct error err;
    if (!settings_load(&command->settings, FOR_RENDER, flags.settings, &err))
        return complain(EXIT_WRONG_CALL, "%s", err.message);
    return run_render(command);
}

enum exit_status command_render(int argc, char **argv)
{
    struct render_command command = {.output_path = "-"};
    enum exit_status status = parse_and_render(&command, argc, argv);
    arguments_free(&command.arguments);
    buffer_free(&command.file);
    buffer_free(&command.source_file);
    return status;
}
