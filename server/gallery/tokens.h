/* Random ids and tokens, and the hashes under which secrets are stored. */
#pragma once

#include "core/base/buffer.h"

enum { HASH_TEXT_SIZE = 33, TOKEN_LENGTH = 32 };

/* 128 bits of BLAKE2b over three texts, in hexadecimal. Stored values depend on this. */
const char *hash_of_texts(char hash[HASH_TEXT_SIZE], struct span first, struct span second,
                          struct span third);
const char *hash_of_token(char hash[HASH_TEXT_SIZE], struct span token);

void add_random_token(struct buffer *out);
void add_random_id(struct buffer *out, int length);
/* Whether it could be an id: of ours, of an example's, or of an import's. */
bool is_id(struct span id);
