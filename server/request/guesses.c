#include "server/request/guesses.h"

/* clang-format off */
const struct guess_text guess_texts[GUESS_COUNT] = {
    [GUESS_PLUS_IS_COMMAND] = {"A bare + was read as the command; a space is %20.",
        .is_about_queries = true},
    [GUESS_PLUS_IS_SPACE] = {"A bare + was read as a space; the command is %2B.",
        .is_about_queries = true},
    [GUESS_AMPERSAND_IS_COMMAND] = {
        "A bare & was read as the command (%26); parameters need lower-case names.",
        .is_about_queries = true},
    [GUESS_AMPERSAND_ENDS_CODE] = {"A & before name= ended the code; the command is %26.",
        .is_about_queries = true},
    [GUESS_PERCENT_IS_COMMAND] = {"A % that escapes no text was read as the command, %25.",
        .is_about_queries = true},
    [GUESS_PERCENT_IS_ESCAPE] = {
        "A % and two hex digits were read as an escape; the command is %25.",
        .is_warning = true, .is_about_queries = true},
    [GUESS_CODE_IS_LINK] = {"The code was read as a link; write code in one case, with no counts.",
        .is_warning = true},
    [GUESS_DASHES] = {"Typeset dashes were read as minus signs, -.", .is_warning = true},
    [GUESS_LOOK_ALIKES] = {"Characters that look like commands were read as those commands.",
        .is_warning = true},
    [GUESS_INVISIBLES] = {"Unusual spaces were read as plain ones, and those of no width dropped.",
        .is_warning = true},
    [GUESS_ENTITIES] = {"HTML entities, such as &amp;, were read as their characters.",
        .is_warning = true},
    [GUESS_FENCE] = {"The backticks around the code were dropped, with any tag.", .is_warning = true},
    [GUESS_ESCAPED_TWICE] = {"The code looked escaped twice, and was unescaped again.",
        .is_warning = true},
    [GUESS_AROUND_LINK] = {"The marks around the link were dropped.", .is_warning = true},
    [GUESS_TIMESTAMP] = {"What looked like a cache-buster was ignored.", .is_warning = true},
};
/* clang-format on */
