/* Where reading a request took a guess. Each is explained in the hint of an error that it could
 * have caused, and those that change what was typed are warnings too. */
#pragma once

#include <stdbool.h>

enum guess {
    GUESS_PLUS_IS_COMMAND,
    GUESS_PLUS_IS_SPACE,
    GUESS_AMPERSAND_IS_COMMAND,
    GUESS_AMPERSAND_ENDS_CODE,
    GUESS_PERCENT_IS_COMMAND,
    GUESS_PERCENT_IS_ESCAPE,
    GUESS_CODE_IS_LINK,
    GUESS_DASHES,
    GUESS_LOOK_ALIKES,
    GUESS_INVISIBLES,
    GUESS_ENTITIES,
    GUESS_FENCE,
    GUESS_ESCAPED_TWICE,
    GUESS_AROUND_LINK,
    GUESS_TIMESTAMP,
    GUESS_COUNT,
};

struct guess_text {
    const char *sentence;
    bool is_warning;
    bool is_about_queries; /* It can mislead only a language in which + & or % is a command. */
};

extern const struct guess_text guess_texts[GUESS_COUNT];

/* A set of guesses has a bit for each. */
#define GUESS_BIT(guess) (1U << (guess))
