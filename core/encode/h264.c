#include "core/encode/h264.h"

#include "core/base/cpu.h"

#include <string.h>
#include <wels/codec_api.h>

enum {
    /* What openh264 allocates, measured and rounded up. */
    LIBRARY_BYTES = 2 << 20,
    LIBRARY_BYTES_PER_PIXEL = 14,
    /* Only for the level that the stream claims. The real delays are the container's. */
    NOMINAL_RATE = 30,
    NAL_TYPE_BITS = 31,
    NAL_SEQUENCE_PARAMETERS = 7,
    NAL_PICTURE_PARAMETERS = 8,
    LENGTH_BYTES = 4,
};

struct h264_encoder {
    ISVCEncoder *library;
    struct render_context *ctx;
    size_t reserved;
    int frames;
    struct scratch_buffer sample;
    SFrameBSInfo output;
};

static void choose_settings(SEncParamExt *settings, int width, int height, int quantiser)
{
    settings->iUsageType = CAMERA_VIDEO_REAL_TIME;
    settings->iPicWidth = width;
    settings->iPicHeight = height;
    settings->fMaxFrameRate = NOMINAL_RATE;
    settings->iRCMode = RC_OFF_MODE;
    settings->iComplexityMode = LOW_COMPLEXITY;
    settings->iEntropyCodingModeFlag = 1; /* CABAC */
    settings->iMultipleThreadIdc = 1;
    settings->iNumRefFrame = 1;
    settings->eSpsPpsIdStrategy = CONSTANT_ID; /* So that runs can be joined. */
    /* These suit a camera, and would drop or smear what a program draws. */
    settings->bEnableFrameSkip = false;
    settings->bEnableDenoise = false;
    settings->bEnableBackgroundDetection = false;
    settings->bEnableAdaptiveQuant = false;
    settings->bEnableSceneChangeDetect = false;

    SSpatialLayerConfig *layer = &settings->sSpatialLayers[0];
    layer->iVideoWidth = width;
    layer->iVideoHeight = height;
    layer->fFrameRate = NOMINAL_RATE;
    layer->uiProfileIdc = PRO_MAIN;
    layer->iDLayerQp = quantiser;
    layer->bVideoSignalTypePresent = true;
    layer->uiVideoFormat = VF_UNDEF;
    layer->bFullRange = false;
    layer->bColorDescriptionPresent = true;
    layer->uiColorPrimaries = CP_BT709;
    layer->uiTransferCharacteristics = TRC_IEC61966_2_1; /* sRGB, as a PNG is taken to be. */
    layer->uiColorMatrix = CM_BT709;
}

static bool start_library(struct h264_encoder *encoder, int width, int height, int quantiser)
{
    if (WelsCreateSVCEncoder(&encoder->library) != 0)
        return false;
    ISVCEncoder *library = encoder->library;
    SEncParamExt settings;
    (*library)->SetOption(library, ENCODER_OPTION_TRACE_LEVEL, &(int){WELS_LOG_QUIET});
    (*library)->GetDefaultParams(library, &settings);
    choose_settings(&settings, width, height, quantiser);
    return (*library)->InitializeExt(library, &settings) == cmResultSuccess;
}

struct h264_encoder *h264_encoder_new(int width, int height, int quantiser,
                                      struct render_context *ctx, struct error *err)
{
    size_t bytes = LIBRARY_BYTES + LIBRARY_BYTES_PER_PIXEL * (size_t)width * (size_t)height;
    struct h264_encoder *encoder = render_calloc(ctx, sizeof *encoder, err);
    if (!encoder || !render_reserve(ctx, bytes, err)) {
        render_free(encoder);
        return NULL;
    }
    encoder->ctx = ctx;
    encoder->reserved = bytes;
    if (start_library(encoder, width, height, quantiser))
        return encoder;
    h264_encoder_free(encoder);
    error_out_of_memory(err);
    return NULL;
}

void h264_encoder_free(struct h264_encoder *encoder)
{
    if (!encoder)
        return;
    if (encoder->library)
        WelsDestroySVCEncoder(encoder->library);
    render_unreserve(encoder->ctx, encoder->reserved);
    render_free(encoder->sample.bytes);
    render_free(encoder);
}

/* openh264 puts a start code before each unit: some zeros and a one. */
static struct span without_start_code(struct span unit)
{
    while (unit.data[0] == 0)
        unit = span_after(unit, 1);
    return span_after(unit, 1);
}

static uint8_t *add_unit(uint8_t *out, struct span unit, struct h264_parameters *parameters)
{
    int type = unit.data[0] & NAL_TYPE_BITS;
    if (type == NAL_SEQUENCE_PARAMETERS || type == NAL_PICTURE_PARAMETERS) {
        if (parameters)
            buffer_set(type == NAL_SEQUENCE_PARAMETERS ? &parameters->sequence
                                                       : &parameters->picture,
                       unit);
        return out;
    }
    for (int byte = LENGTH_BYTES - 1; byte >= 0; byte--)
        *out++ = (uint8_t)(unit.size >> 8 * byte);
    return mempcpy(out, unit.data, unit.size);
}

bool h264_encode(struct h264_encoder *encoder, const struct yuv_picture *picture,
                 struct span *sample, struct h264_parameters *parameters, struct error *err)
{
    SSourcePicture input = {.iColorFormat = videoFormatI420,
                            .iPicWidth = picture->width,
                            .iPicHeight = picture->height,
                            .uiTimeStamp = 1000LL * encoder->frames++ / NOMINAL_RATE};
    for (int plane = 0; plane < YUV_PLANES; plane++) {
        input.pData[plane] = picture->planes[plane];
        input.iStride[plane] = picture->strides[plane];
    }
    const SFrameBSInfo *output = &encoder->output;
    int status = (*encoder->library)->EncodeFrame(encoder->library, &input, &encoder->output);
    cpu_clear_vector_state();
    /* Its buffer holds about a byte for each pixel, which only fine noise can fill. */
    if (status != cmResultSuccess || output->iFrameSizeInBytes <= 0)
        return error_set(err, ERROR_TOO_LARGE, "A frame is too detailed for H.264 at this size.");
    /* A length takes at most one byte more than the start code that it replaces. */
    size_t room =
        (size_t)output->iFrameSizeInBytes + (size_t)MAX_LAYER_NUM_OF_FRAME * MAX_NAL_UNITS_IN_LAYER;
    if (!scratch_buffer_grow(encoder->ctx, &encoder->sample, room, err))
        return false;
    uint8_t *end = encoder->sample.bytes;
    for (const SLayerBSInfo *layer = output->sLayerInfo;
         layer < output->sLayerInfo + output->iLayerNum; layer++) {
        const char *bytes = (const char *)layer->pBsBuf;
        for (int unit = 0; unit < layer->iNalCount; bytes += layer->pNalLengthInByte[unit++])
            end = add_unit(
                end,
                without_start_code((struct span){bytes, (size_t)layer->pNalLengthInByte[unit]}),
                parameters);
    }
    *sample =
        (struct span){(const char *)encoder->sample.bytes, (size_t)(end - encoder->sample.bytes)};
    return true;
}
