#include "core/base/text.h"

#include <ctype.h>
#include <string.h>

enum { REPLACEMENT_CHARACTER = 0xfffd };

size_t utf8_length(struct span text)
{
    static const uint32_t smallest[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char *bytes = (const unsigned char *)text.data;
    if (!text.size || bytes[0] < 0x80)
        return text.size ? 1 : 0;
    size_t length = bytes[0] >= 0xf0 ? 4 : bytes[0] >= 0xe0 ? 3 : 2;
    if (bytes[0] < 0xc0 || bytes[0] > 0xf4 || text.size < length)
        return 0;
    uint32_t point = bytes[0] & (0x7f >> length);
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xc0) != 0x80)
            return 0;
        point = point << 6 | (bytes[i] & 0x3f);
    }
    bool surrogate = point >= 0xd800 && point <= 0xdfff;
    return point < smallest[length] || point > 0x10ffff || surrogate ? 0 : length;
}

size_t utf8_count(struct span text)
{
    size_t count = 0;
    for (; text.size; count++)
        utf8_take(&text);
    return count;
}

struct span text_head(struct span text, size_t max_bytes)
{
    if (text.size <= max_bytes)
        return text;
    for (text.size = max_bytes; text.size && (text.data[text.size] & 0xc0) == 0x80;)
        text.size--;
    return text;
}

uint32_t utf8_take(struct span *text)
{
    size_t length = utf8_length(*text);
    uint32_t point = length ? (unsigned char)text->data[0] & (length == 1 ? 0x7f : 0x7f >> length)
                            : REPLACEMENT_CHARACTER;
    for (size_t i = 1; i < length; i++)
        point = point << 6 | (text->data[i] & 0x3f);
    *text = span_after(*text, MAX(length, 1));
    return point;
}

void utf8_add(struct buffer *out, uint32_t point)
{
    int tail = (point >= 0x80) + (point >= 0x800) + (point >= 0x10000);
    static const uint32_t lead_marks[] = {0x00, 0xc0, 0xe0, 0xf0};
    buffer_add_byte(out, (int)(lead_marks[tail] | point >> 6 * tail));
    while (tail--)
        buffer_add_byte(out, (int)(0x80 | (point >> 6 * tail & 0x3f)));
}

static size_t valid_prefix(struct span text)
{
    size_t size = 0;
    for (size_t length;
         size < text.size && text.data[size] && (length = utf8_length(span_after(text, size)));)
        size += length;
    return size;
}

bool text_is_valid(struct span text)
{
    return valid_prefix(text) == text.size;
}

void text_add_repaired(struct buffer *out, struct span text)
{
    while (text.size) {
        size_t valid = valid_prefix(text);
        buffer_add(out, text.data, valid);
        if (valid < text.size)
            utf8_add(out, REPLACEMENT_CHARACTER);
        text = span_after(text, MIN(valid + 1, text.size));
    }
}

static bool is_control(uint32_t point)
{
    bool is_line_break = point == 0x2028 || point == 0x2029;
    return point < 0x20 || (point >= 0x7f && point < 0xa0) || is_line_break;
}

static bool is_bidi_control(uint32_t point)
{
    return (point >= 0x202a && point <= 0x202e) || (point >= 0x2066 && point <= 0x2069);
}

/* Unicode's properties White_Space and Default_Ignorable_Code_Point, the controls, and a few more
 * that fonts draw as nothing: the empty Braille pattern, the annotation marks, the null notehead.
 */
static bool is_blank(uint32_t point)
{
    static const struct {
        uint32_t first, last;
    } ranges[] = {
        {0x0000, 0x0020},   {0x007f, 0x00a0},   {0x00ad, 0x00ad},   {0x034f, 0x034f},
        {0x061c, 0x061c},   {0x115f, 0x1160},   {0x1680, 0x1680},   {0x17b4, 0x17b5},
        {0x180b, 0x180f},   {0x2000, 0x200f},   {0x2028, 0x202f},   {0x205f, 0x206f},
        {0x2800, 0x2800},   {0x3000, 0x3000},   {0x3164, 0x3164},   {0xfe00, 0xfe0f},
        {0xfeff, 0xfeff},   {0xffa0, 0xffa0},   {0xfff0, 0xfffc},   {0x1bca0, 0x1bca3},
        {0x1d159, 0x1d159}, {0x1d173, 0x1d17a}, {0xe0000, 0xe0fff},
    };
    for (int i = 0; i < COUNT_OF(ranges); i++)
        if (point >= ranges[i].first && point <= ranges[i].last)
            return true;
    return false;
}

bool text_is_blank(struct span text)
{
    while (text.size)
        if (!is_blank(utf8_take(&text)))
            return false;
    return true;
}

void text_add_without_bidi_controls(struct buffer *out, struct span text)
{
    while (text.size) {
        uint32_t point = utf8_take(&text);
        if (!is_bidi_control(point))
            utf8_add(out, point);
    }
}

void text_add_printable(struct buffer *out, struct span text)
{
    bool blank = text_is_blank(text);
    while (text.size) {
        uint32_t point = utf8_take(&text);
        if (blank || is_control(point) || is_bidi_control(point))
            buffer_printf(out, "<U+%04X>", (unsigned)point);
        else
            utf8_add(out, point);
    }
}

static uint32_t utf16_unit(const char *bytes, bool big_endian)
{
    uint32_t first = (unsigned char)bytes[0], second = (unsigned char)bytes[1];
    return big_endian ? first << 8 | second : second << 8 | first;
}

static void add_utf16(struct text_decoder *decoder, struct buffer *out, struct span piece,
                      bool is_last)
{
    for (size_t i = 0; i + 1 < piece.size; i += 2) {
        uint32_t unit = utf16_unit(piece.data + i, decoder->encoding == TEXT_UTF16_BE);
        uint32_t high = decoder->high_surrogate;
        bool is_high = (unit & 0xfc00) == 0xd800, is_low = (unit & 0xfc00) == 0xdc00;
        decoder->high_surrogate = is_high ? unit : 0;
        if (high && is_low) {
            utf8_add(out, 0x10000 + ((high & 0x3ff) << 10 | (unit & 0x3ff)));
            continue;
        }
        if (high)
            utf8_add(out, REPLACEMENT_CHARACTER);
        if (!is_high)
            utf8_add(out, is_low ? REPLACEMENT_CHARACTER : unit);
    }
    if (is_last && decoder->high_surrogate)
        utf8_add(out, REPLACEMENT_CHARACTER);
    if (piece.size % 2)
        utf8_add(out, REPLACEMENT_CHARACTER);
}

static void detect_encoding(struct text_decoder *decoder, struct span start)
{
    /* Without a mark, UTF-16 shows in the zero byte of its first character. */
    bool pairs = start.size >= 2 && start.size % 2 == 0;
    if (span_starts_with(start, "\xff\xfe") || (pairs && start.data[0] && !start.data[1]))
        decoder->encoding = TEXT_UTF16_LE;
    else if (span_starts_with(start, "\xfe\xff") || (pairs && !start.data[0] && start.data[1]))
        decoder->encoding = TEXT_UTF16_BE;
    else
        decoder->encoding = TEXT_UTF8;
}

void text_decode(struct text_decoder *decoder, struct buffer *out, struct span piece, bool is_last)
{
    size_t from = out->size, to = out->size;
    bool is_first = decoder->encoding == TEXT_UNKNOWN;
    if (is_first)
        detect_encoding(decoder, piece);
    if (decoder->encoding == TEXT_UTF8)
        buffer_add_span(out, piece);
    else
        add_utf16(decoder, out, piece, is_last);

    /* Compacts the new text in place: drops byte-order marks, and turns CR and CRLF into LF. */
    while (is_first && span_starts_with(span_after(buffer_span(out), from), UTF8_BOM))
        from += strlen(UTF8_BOM);
    for (; from < out->size; from++) {
        char byte = out->data[from];
        if (byte == '\r')
            out->data[to++] = '\n';
        else if (byte != '\n' || !decoder->after_return)
            out->data[to++] = byte;
        decoder->after_return = byte == '\r';
    }
    buffer_truncate(out, to);
}

void text_add_file(struct buffer *out, struct span file)
{
    text_decode(&(struct text_decoder){0}, out, file, true);
}

void text_keep_commands(struct span text, const char *commands, struct buffer *code,
                        struct buffer *dropped)
{
    for (size_t i = 0; i < text.size; i++) {
        int byte = (unsigned char)text.data[i];
        if (byte && strchr(commands, toupper(byte)))
            buffer_add_byte(code, toupper(byte));
        else if (!isspace(byte))
            buffer_add_byte(dropped, byte);
    }
}

bool text_to_integer(struct span text, int64_t least, int64_t most, int64_t *value)
{
    bool negative = span_starts_with(text, "-");
    int64_t number = 0;
    struct span digits = negative ? span_after(text, 1) : text;
    if (!digits.size)
        return false;
    for (size_t i = 0; i < digits.size; i++) {
        int digit = digits.data[i] - '0';
        if (digit < 0 || digit > 9 || number > (INT64_MAX - digit) / 10)
            return false;
        number = number * 10 + digit;
    }
    number = negative ? -number : number;
    if (number < least || number > most)
        return false;
    *value = number;
    return true;
}

static int hex_digit(char digit)
{
    return isdigit((unsigned char)digit) ? digit - '0' : tolower((unsigned char)digit) - 'a' + 10;
}

int hex_byte(const char digits[2])
{
    if (!isxdigit((unsigned char)digits[0]) || !isxdigit((unsigned char)digits[1]))
        return -1;
    return hex_digit(digits[0]) * 16 + hex_digit(digits[1]);
}

bool hex_decode(struct span hex, uint8_t *bytes, size_t size)
{
    if (hex.size != 2 * size)
        return false;
    for (size_t i = 0; i < size; i++) {
        int byte = hex_byte(hex.data + 2 * i);
        if (byte < 0)
            return false;
        bytes[i] = (uint8_t)byte;
    }
    return true;
}

/* Base64 (RFC 4648) is written out here because no library of it is packaged for WebAssembly. */
static const char base64url_digits[] =
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";

void base64url_encode(struct buffer *out, struct span bytes)
{
    char *digit = buffer_extend(out, (bytes.size * 4 + 2) / 3);
    if (!digit)
        return;
    uint32_t pending = 0;
    int bits = 0;
    for (size_t i = 0; i < bytes.size; i++) {
        pending = pending << 8 | (unsigned char)bytes.data[i];
        for (bits += 8; bits >= 6; bits -= 6)
            *digit++ = base64url_digits[pending >> (bits - 6) & 63];
    }
    if (bits)
        *digit = base64url_digits[pending << (6 - bits) & 63];
}

/* The two alphabets differ in their last two digits. Returns -1 for a character that is no digit.
 */
static int base64_value(char digit, const char last_two[2])
{
    if (digit >= 'A' && digit <= 'Z')
        return digit - 'A';
    if (digit >= 'a' && digit <= 'z')
        return digit - 'a' + 26;
    if (digit >= '0' && digit <= '9')
        return digit - '0' + 52;
    if (digit == last_two[0])
        return 62;
    return digit == last_two[1] ? 63 : -1;
}

bool base64url_decode(struct buffer *out, struct span text)
{
    text = span_trim(text);
    while (text.size && text.data[text.size - 1] == '=')
        text.size--;
    const char *last_two = span_find(text, "+") || span_find(text, "/") ? "+/" : "-_";
    size_t start = out->size, size = 0;
    char *bytes = buffer_extend(out, text.size);
    bool ok = bytes || !text.size;
    uint32_t pending = 0;
    int bits = 0;
    for (size_t i = 0; ok && i < text.size; i++) {
        int value = base64_value(text.data[i], last_two);
        if (value < 0) {
            ok = text.data[i] && strchr(" \t\r\n", text.data[i]);
            continue;
        }
        pending = pending << 6 | (uint32_t)value;
        bits += 6;
        if (bits >= 8) {
            bits -= 8;
            bytes[size++] = (char)(pending >> bits);
        }
    }
    /* What is left over must be padding: less than a digit, and all zeros. */
    ok = ok && bits < 6 && (pending & ((1U << bits) - 1)) == 0;
    buffer_truncate(out, start + (ok ? size : 0));
    return ok;
}
