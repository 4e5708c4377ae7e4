#include "core/decode/readers.h"

#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>

#include <jpeglib.h>

/* After jpeglib.h, whose settings decide how the messages are numbered. */
#include <jerror.h>

/* Real files have about ten. A crafted one can have thousands, each a pass over the picture. */
enum { MAX_SCANS = 200 };
/* libjpeg takes time in the square of how many it keeps, and cannot be stopped meanwhile. */
enum { MAX_MARKERS = 2000 };

struct reader {
    struct jpeg_decompress_struct jpeg;
    struct jpeg_error_mgr errors;
    struct jpeg_progress_mgr progress;
    jmp_buf way_out;
    JOCTET *icc;
    int calls;
    struct render_context *ctx;
    struct error *err;
};

static void on_error(j_common_ptr jpeg)
{
    struct reader *reader = jpeg->client_data;
    char message[JMSG_LENGTH_MAX] = "the file is cut short";
    if (jpeg->err->msg_code != JWRN_JPEG_EOF)
        jpeg->err->format_message(jpeg, message);
    error_set(reader->err, ERROR_BAD_IMAGE, "The JPEG cannot be read: %s.", message);
    longjmp(reader->way_out, 1);
}

/* libjpeg only warns of missing data, and paints it grey. Harmless oddities, which many cameras
 * write, are let pass. */
static void on_message(j_common_ptr jpeg, int level)
{
    int code = jpeg->err->msg_code;
    if (level < 0 && (code == JWRN_JPEG_EOF || code == JWRN_HIT_MARKER ||
                      code == JWRN_MUST_RESYNC || code == JWRN_HUFF_BAD_CODE))
        on_error(jpeg);
}

static void on_progress(j_common_ptr jpeg)
{
    struct reader *reader = jpeg->client_data;
    enum { CALLS_BETWEEN_CHECKS = 8 };
    if (reader->jpeg.input_scan_number > MAX_SCANS) {
        error_set(reader->err, ERROR_BAD_IMAGE, "The JPEG has more than the limit of %d scans.",
                  MAX_SCANS);
        longjmp(reader->way_out, 1);
    }
    if (++reader->calls % CALLS_BETWEEN_CHECKS == 0 && !render_checkpoint(reader->ctx, reader->err))
        longjmp(reader->way_out, 1);
}

/* Adobe's files, which are nearly all CMYK files, store each ink inverted. */
static void inks_to_rgba(uint8_t *pixel, int count, bool inverted)
{
    int flip = inverted ? 0 : 255;
    for (; count--; pixel += 4) {
        for (int channel = 0; channel < 3; channel++)
            pixel[channel] = (uint8_t)(((pixel[channel] ^ flip) * (pixel[3] ^ flip) + 127) / 255);
        pixel[3] = 255;
    }
}

/* Walks the segments as libjpeg does, passing over compressed data and whatever else lies between
 * them. */
static bool has_too_many_markers(struct span file)
{
    enum { END_OF_IMAGE = 0xd9, LAST_WITHOUT_LENGTH = 0xd8, FIRST_RESTART = 0xd0 };
    const uint8_t *bytes = (const uint8_t *)file.data;
    int markers = 0;
    for (size_t at = 2; at + 3 < file.size && markers <= MAX_MARKERS;) {
        int code = bytes[at + 1];
        bool has_length =
            code > 1 && code != 0xff && (code < FIRST_RESTART || code > LAST_WITHOUT_LENGTH);
        if (bytes[at] != 0xff || !has_length) {
            at++;
            continue;
        }
        if (code == END_OF_IMAGE)
            break;
        markers++;
        at += 2 + (size_t)MAX(bytes[at + 2] << 8 | bytes[at + 3], 2);
    }
    return markers > MAX_MARKERS;
}

static int orientation_of(const struct jpeg_decompress_struct *jpeg)
{
    for (jpeg_saved_marker_ptr marker = jpeg->marker_list; marker; marker = marker->next) {
        struct span data = {(const char *)marker->data, marker->data_length};
        if (data.size > 6 && span_starts_with(data, "Exif"))
            return exif_orientation(span_after(data, 6));
    }
    return UPRIGHT;
}

static bool read_profile(struct reader *reader, struct sink *sink, bool inks)
{
    struct jpeg_decompress_struct *jpeg = &reader->jpeg;
    enum profile_space space = jpeg->jpeg_color_space == JCS_GRAYSCALE ? SPACE_GREY : SPACE_RGB;
    if (inks)
        space = jpeg->saw_Adobe_marker ? SPACE_INVERTED_CMYK : SPACE_CMYK;
    unsigned size;
    return !jpeg_read_icc_profile(jpeg, &reader->icc, &size) ||
           sink_use_profile(sink, (struct span){(const char *)reader->icc, size}, space);
}

/* The inverse DCT can shrink by eighths, and is quicker for it. The sink does what is left. */
static void choose_scale(struct jpeg_decompress_struct *jpeg, const struct picture *out)
{
    jpeg->scale_denom = DCTSIZE;
    for (jpeg->scale_num = 1; jpeg->scale_num < DCTSIZE; jpeg->scale_num++) {
        jpeg_calc_output_dimensions(jpeg);
        if ((int)jpeg->output_width >= out->width && (int)jpeg->output_height >= out->height &&
            (int)jpeg->image_width > out->width)
            break;
    }
}

static bool read_pixels(struct reader *reader, struct span file, struct sink *sink)
{
    struct jpeg_decompress_struct *jpeg = &reader->jpeg;
    jpeg_create_decompress(jpeg);
    jpeg->progress = &reader->progress;
    jpeg_mem_src(jpeg, (const unsigned char *)file.data, file.size);
    jpeg_save_markers(jpeg, JPEG_APP0 + 1, UINT16_MAX); /* EXIF */
    jpeg_save_markers(jpeg, JPEG_APP0 + 2, UINT16_MAX); /* ICC */
    jpeg_read_header(jpeg, TRUE);
    sink->orientation = orientation_of(jpeg);
    bool inks = jpeg->jpeg_color_space == JCS_CMYK || jpeg->jpeg_color_space == JCS_YCCK;
    if (!sink_open(sink, jpeg->image_width, jpeg->image_height, 1, JPEG_MAX_MEGAPIXELS) ||
        !read_profile(reader, sink, inks))
        return false;

    /* A progressive file is held whole as coefficients before its first row comes out. */
    size_t coefficients = 0;
    for (int i = 0; jpeg_has_multiple_scans(jpeg) && i < jpeg->num_components; i++)
        coefficients += sizeof(JBLOCK) * jpeg->comp_info[i].width_in_blocks *
                        jpeg->comp_info[i].height_in_blocks;
    if (!sink_reserve(sink, coefficients))
        return false;

    jpeg->out_color_space = inks ? JCS_CMYK : JCS_EXT_RGBA;
    choose_scale(jpeg, sink->out);
    jpeg_start_decompress(jpeg);
    bool ok = sink_start_frame(
        sink, (struct dimensions){(int)jpeg->output_width, (int)jpeg->output_height}, 0);
    while (ok && jpeg->output_scanline < jpeg->output_height) {
        uint8_t *row = (uint8_t *)sink->row;
        jpeg_read_scanlines(jpeg, &row, 1);
        if (inks && !sink->profile)
            inks_to_rgba(row, sink->rows.width, jpeg->saw_Adobe_marker);
        ok = sink_add_row(sink);
    }
    return ok;
}

static bool try_to_read_pixels(struct reader *reader, struct span file, struct sink *sink)
{
    if (setjmp(reader->way_out))
        return false;
    return read_pixels(reader, file, sink);
}

bool read_jpeg(struct span file, struct sink *sink)
{
    if (has_too_many_markers(file))
        return error_set(sink->err, ERROR_BAD_IMAGE,
                         "The JPEG has more than the limit of %d segments.", MAX_MARKERS);
    struct reader reader = {
        .progress.progress_monitor = on_progress, .ctx = sink->ctx, .err = sink->err};
    reader.jpeg.err = jpeg_std_error(&reader.errors);
    reader.jpeg.client_data = &reader;
    reader.errors.error_exit = on_error;
    reader.errors.emit_message = on_message;
    bool ok = try_to_read_pixels(&reader, file, sink);
    jpeg_destroy_decompress(&reader.jpeg);
    free(reader.icc);
    return ok;
}
