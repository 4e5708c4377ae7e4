/* The ISO base media file format (ISO/IEC 14496-12, and -15 for H.264): a tree of boxes, each a
 * size, a name and its fields. This writes the fewest that players need, for one track in one
 * chunk. The only muxer that Debian packages is libavformat, which would bring in over a hundred
 * libraries. */
#include "core/encode/mp4_file.h"

#include "core/encode/mp4.h"

#include <assert.h>
#include <string.h>

enum {
    TICKS_PER_S = 1000,
    STILL_MS = 1000,
    /* An hour for each frame still keeps the duration within its 32 bits. */
    MAX_DELAY_MS = 3600 * 1000,
    FIXED_ONE = 1 << 16,
    BOX_HEADER_SIZE = 8,
    MAX_DEPTH = 10,
};

struct writer {
    struct buffer out;
    size_t starts[MAX_DEPTH]; /* Of the boxes that are open. */
    int depth;
};

static void put(struct writer *writer, int bytes, uint64_t value)
{
    while (bytes--)
        buffer_add_byte(&writer->out, (int)(value >> 8 * bytes & 255));
}

static void put_zeros(struct writer *writer, int bytes)
{
    while (bytes--)
        buffer_add_byte(&writer->out, 0);
}

static void overwrite(struct writer *writer, size_t at, size_t value)
{
    for (int byte = 0; byte < 4 && !writer->out.failed; byte++)
        writer->out.data[at + (size_t)byte] = (char)(value >> 8 * (3 - byte));
}

static void open_box(struct writer *writer, const char *name)
{
    assert(writer->depth < MAX_DEPTH);
    writer->starts[writer->depth++] = writer->out.size;
    put_zeros(writer, 4);
    buffer_add_string(&writer->out, name);
}

/* A "full" box starts with a version, here always 0, and flags. */
static void open_full_box(struct writer *writer, const char *name, uint32_t flags)
{
    open_box(writer, name);
    put(writer, 4, flags);
}

static void close_box(struct writer *writer)
{
    size_t start = writer->starts[--writer->depth];
    overwrite(writer, start, writer->out.size - start);
}

static void put_identity_matrix(struct writer *writer)
{
    static const uint32_t matrix[] = {FIXED_ONE, 0, 0, 0, FIXED_ONE, 0, 0, 0, 1 << 30};
    for (int i = 0; i < COUNT_OF(matrix); i++)
        put(writer, 4, matrix[i]);
}

static uint32_t delay_of(const struct timeline *timeline, int index)
{
    if (timeline->count == 1)
        return STILL_MS;
    return (uint32_t)MIN(MAX(timeline->delays_ms[index], mp4_format.min_delay_ms), MAX_DELAY_MS);
}

static void write_movie_header(struct writer *writer, uint32_t duration)
{
    open_full_box(writer, "mvhd", 0);
    put_zeros(writer, 8); /* No dates, so that equal requests give equal files. */
    put(writer, 4, TICKS_PER_S);
    put(writer, 4, duration);
    put(writer, 4, FIXED_ONE); /* rate */
    put(writer, 2, 1 << 8);    /* volume */
    put_zeros(writer, 10);
    put_identity_matrix(writer);
    put_zeros(writer, 24);
    put(writer, 4, 2); /* the next track's id */
    close_box(writer);
}

static void write_track_header(struct writer *writer, const struct mp4_track *track,
                               uint32_t duration)
{
    open_full_box(writer, "tkhd", 3); /* enabled, and in the movie */
    put_zeros(writer, 8);
    put(writer, 4, 1); /* its id */
    put_zeros(writer, 4);
    put(writer, 4, duration);
    put_zeros(writer, 16);
    put_identity_matrix(writer);
    put(writer, 4, (uint64_t)track->width * FIXED_ONE);
    put(writer, 4, (uint64_t)track->height * FIXED_ONE);
    close_box(writer);
}

static void write_media_headers(struct writer *writer, uint32_t duration)
{
    open_full_box(writer, "mdhd", 0);
    put_zeros(writer, 8);
    put(writer, 4, TICKS_PER_S);
    put(writer, 4, duration);
    put(writer, 2, 0x55c4); /* the language "und" */
    put_zeros(writer, 2);
    close_box(writer);
    open_full_box(writer, "hdlr", 0);
    put_zeros(writer, 4);
    buffer_add_string(&writer->out, "vide");
    put_zeros(writer, 13);
    close_box(writer);
}

static void write_information_headers(struct writer *writer)
{
    open_full_box(writer, "vmhd", 1);
    put_zeros(writer, 8);
    close_box(writer);
    open_box(writer, "dinf");
    open_full_box(writer, "dref", 0);
    put(writer, 4, 1);
    open_full_box(writer, "url ", 1); /* The samples are in this file. */
    close_box(writer);
    close_box(writer);
    close_box(writer);
}

static void write_decoder_configuration(struct writer *writer,
                                        const struct h264_parameters *parameters)
{
    struct span sequence = buffer_span(&parameters->sequence),
                picture = buffer_span(&parameters->picture);
    assert(sequence.size > 4);
    open_box(writer, "avcC");
    put(writer, 1, 1);                              /* version */
    buffer_add(&writer->out, sequence.data + 1, 3); /* profile, constraints and level */
    put(writer, 1, 0xff);                           /* Lengths have four bytes. */
    put(writer, 1, 0xe1);                           /* one sequence parameter set */
    put(writer, 2, sequence.size);
    buffer_add_span(&writer->out, sequence);
    put(writer, 1, 1);
    put(writer, 2, picture.size);
    buffer_add_span(&writer->out, picture);
    close_box(writer);
}

static void write_sample_description(struct writer *writer, const struct mp4_track *track)
{
    open_full_box(writer, "stsd", 0);
    put(writer, 4, 1);
    open_box(writer, "avc1");
    put_zeros(writer, 6);
    put(writer, 2, 1); /* the data reference */
    put_zeros(writer, 16);
    put(writer, 2, (uint64_t)track->width);
    put(writer, 2, (uint64_t)track->height);
    put(writer, 4, 72 * FIXED_ONE); /* dots an inch, across and down */
    put(writer, 4, 72 * FIXED_ONE);
    put_zeros(writer, 4);
    put(writer, 2, 1);     /* frames in a sample */
    put_zeros(writer, 32); /* the compressor's name */
    put(writer, 2, 24);    /* bits in a pixel */
    put(writer, 2, 0xffff);
    write_decoder_configuration(writer, &track->parameters);
    /* The stream says this too, but some players read only the container. */
    open_box(writer, "colr");
    buffer_add_string(&writer->out, "nclx");
    put(writer, 2, 1);  /* BT.709's primaries */
    put(writer, 2, 13); /* sRGB's transfer function */
    put(writer, 2, 1);  /* BT.709's matrix */
    put(writer, 1, 0);  /* limited range */
    close_box(writer);
    close_box(writer);
    close_box(writer);
}

static void write_delays(struct writer *writer, const struct timeline *timeline)
{
    open_full_box(writer, "stts", 0);
    size_t count_at = writer->out.size, runs = 0;
    put_zeros(writer, 4);
    for (int first = 0, end = 0; first < timeline->count; first = end, runs++) {
        while (end < timeline->count && delay_of(timeline, end) == delay_of(timeline, first))
            end++;
        put(writer, 4, (uint64_t)(end - first));
        put(writer, 4, delay_of(timeline, first));
    }
    overwrite(writer, count_at, runs);
    close_box(writer);
}

/* It ends with the chunk's offset, which the caller fills in. */
static void write_sample_tables(struct writer *writer, const struct mp4_track *track, int count)
{
    open_full_box(writer, "stss", 0); /* key frames, counted from 1 */
    put(writer, 4, (uint64_t)((count - 1) / track->key_frame_interval) + 1);
    for (int index = 0; index < count; index += track->key_frame_interval)
        put(writer, 4, (uint64_t)index + 1);
    close_box(writer);
    open_full_box(writer, "stsc", 0); /* one entry: chunk 1 has all the samples, of description 1 */
    put(writer, 4, 1);
    put(writer, 4, 1);
    put(writer, 4, (uint64_t)count);
    put(writer, 4, 1);
    close_box(writer);
    open_full_box(writer, "stsz", 0);
    put_zeros(writer, 4); /* The sizes differ. */
    put(writer, 4, (uint64_t)count);
    for (int index = 0; index < count; index++)
        put(writer, 4, track->samples[index].size);
    close_box(writer);
    open_full_box(writer, "stco", 0);
    put(writer, 4, 1);
    put_zeros(writer, 4);
    close_box(writer);
}

static void write_index(struct writer *writer, const struct mp4_track *track,
                        const struct timeline *timeline)
{
    uint32_t duration = 0;
    for (int index = 0; index < timeline->count; index++)
        duration += delay_of(timeline, index);
    open_box(writer, "ftyp");
    buffer_add_string(&writer->out, "isom");
    put(writer, 4, 512);
    buffer_add_string(&writer->out, "isomiso2avc1mp41");
    close_box(writer);
    open_box(writer, "moov");
    write_movie_header(writer, duration);
    open_box(writer, "trak");
    write_track_header(writer, track, duration);
    open_box(writer, "mdia");
    write_media_headers(writer, duration);
    open_box(writer, "minf");
    write_information_headers(writer);
    open_box(writer, "stbl");
    write_sample_description(writer, track);
    write_delays(writer, timeline);
    write_sample_tables(writer, track, timeline->count);
    while (writer->depth)
        close_box(writer);
    overwrite(writer, writer->out.size - 4, writer->out.size + BOX_HEADER_SIZE);
}

size_t mp4_file_overhead(int frames)
{
    return 800 + 13 * (size_t)frames;
}

bool mp4_file_write(const struct frame_source *source, const struct mp4_track *track,
                    struct encoded *out, struct error *err)
{
    if (track->parameters.sequence.failed || track->parameters.picture.failed)
        return error_out_of_memory(err);
    int count = source->timeline->count;
    size_t sample_bytes = 0;
    for (int index = 0; index < count; index++)
        sample_bytes += track->samples[index].size;
    struct writer writer = {0};
    write_index(&writer, track, source->timeline);
    put(&writer, 4, BOX_HEADER_SIZE + sample_bytes);
    buffer_add_string(&writer.out, "mdat");
    assert(writer.out.size <= mp4_file_overhead(count));
    bool ok = (!writer.out.failed || error_out_of_memory(err)) &&
              encoded_allocate(out, writer.out.size + sample_bytes, source->ctx, err);
    if (ok) {
        uint8_t *at = mempcpy(out->bytes, writer.out.data, writer.out.size);
        for (int index = 0; index < count; index++)
            at = mempcpy(at, track->samples[index].bytes, track->samples[index].size);
    }
    buffer_free(&writer.out);
    return ok;
}
