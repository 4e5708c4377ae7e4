/* Users' text: UTF-8, text files as editors save them, and base64url. */
#pragma once

#include "core/base/buffer.h"
#include "core/base/error.h"

/* The length in bytes of the valid UTF-8 character that starts `text`, or 0 if there is none. */
size_t utf8_length(struct span text);
/* Moves past the first character of a text that has one, and returns it; a stray byte is U+FFFD. */
uint32_t utf8_take(struct span *text);
void utf8_add(struct buffer *out, uint32_t point);
/* Counts characters; a stray byte counts as one. */
size_t utf8_count(struct span text);
/* The first `max_bytes` at most, ending on a whole character. */
struct span text_head(struct span text, size_t max_bytes);
/* Whether all of it is valid UTF-8 without a NUL. */
bool text_is_valid(struct span text);
/* Adds `text` with U+FFFD in place of each NUL and stray byte. */
void text_add_repaired(struct buffer *out, struct span text);

/* Whether none of its characters leaves a mark: all are white space or invisible. */
bool text_is_blank(struct span text);
/* Adds `text` without Unicode's bidirectional embeddings, overrides and isolates, which can reorder
 * it and whatever follows it. Right-to-left scripts read correctly without them. */
void text_add_without_bidi_controls(struct buffer *out, struct span text);
/* Adds `text` for a terminal. Controls, bidirectional ones too, are spelled as <U+202E>, and so is
 * all of a blank text. */
void text_add_printable(struct buffer *out, struct span text);

/* Adds a text file as UTF-8 with LF line ends and no byte-order mark. It may be in UTF-16, with
 * or without a mark. Other bytes pass as they are. */
void text_add_file(struct buffer *out, struct span file);

#define UTF8_BOM "\xef\xbb\xbf"

/* Start with {0}. */
struct text_decoder {
    enum { TEXT_UNKNOWN, TEXT_UTF8, TEXT_UTF16_LE, TEXT_UTF16_BE } encoding;
    uint32_t high_surrogate; /* That the last piece ended with, or 0. */
    bool after_return;       /* The last piece ended with CR. */
};

/* text_add_file() for a file in pieces. Each but the last has an even size of at least 4. */
void text_decode(struct text_decoder *decoder, struct buffer *out, struct span piece, bool is_last);

/* For languages whose commands are single characters: raises letters to upper case, adds those in
 * `commands` to `code`, and adds the rest, but for white space, to `dropped`. */
void text_keep_commands(struct span text, const char *commands, struct buffer *code,
                        struct buffer *dropped);

/* Reads decimal digits with an optional minus sign, and nothing else, within the bounds. */
bool text_to_integer(struct span text, int64_t least, int64_t most, int64_t *value);

/* The byte that two hexadecimal digits spell, or -1. */
int hex_byte(const char digits[2]);
/* Decodes hexadecimal that holds exactly `size` bytes. */
bool hex_decode(struct span hex, uint8_t *bytes, size_t size);

/* Adds base64url without padding. */
void base64url_encode(struct buffer *out, struct span bytes);
/* Also takes padding, white space and the standard alphabet. Returns false on anything else. */
bool base64url_decode(struct buffer *out, struct span text);
