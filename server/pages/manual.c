/* md4c makes the HTML. One pass over that then gives headings the ids that GitHub gives them, and
 * points links and pictures at our routes. md4c escapes every < in text, so each is a tag's. */
#include "server/pages/manual.h"

#include "server/pages/assets.h"

#include <ctype.h>
#include <md4c-html.h>
#include <stdio.h>
#include <string.h>

#define FOLDER "docs/"
#define INDEX FOLDER "README.md"

struct span manual_find(struct span name)
{
    char path[64];
    snprintf(path, sizeof path, FOLDER "%.*s.md", SPAN_ARGS(name));
    const struct asset *asset =
        name.size + sizeof FOLDER ".md" == strlen(path) + 1 ? asset_find(span_of(path)) : NULL;
    return asset ? asset->bytes : (struct span){0};
}

struct span manual_title(struct span markdown)
{
    return span_after(span_cut(&markdown, '\n'), strlen("# "));
}

static void collect(const MD_CHAR *text, MD_SIZE size, void *html)
{
    buffer_add(html, text, size);
}

/* `heading` is what follows the opening tag. */
static void add_heading_id(struct buffer *out, const char *heading)
{
    for (const char *at = heading, *end = strstr(heading, "</h"); at < end; at++) {
        if (*at == '<' || *at == '&')
            at = strchr(at, *at == '<' ? '>' : ';');
        else if (*at == ' ')
            buffer_add_byte(out, '-');
        else if (isalnum((unsigned char)*at) || *at == '-' || *at == '_')
            buffer_add_byte(out, tolower((unsigned char)*at));
    }
}

/* Returns how much of `address` it has dealt with. */
static size_t add_address(struct buffer *out, const char *address, struct span base)
{
    size_t size = strcspn(address, "#\":");
    if (!size || address[size] == ':')
        return 0;
    bool is_page = size > strlen(".md") && !memcmp(address + size - strlen(".md"), ".md", 3);
    buffer_add_span(out, base);
    buffer_printf(out, "/" FOLDER "%.*s", (int)(size - (is_page ? strlen(".md") : 0)), address);
    return size;
}

/* Adds the start of the tag at `tag`, and returns where the rest begins. */
static const char *rewrite_tag(struct buffer *out, const char *tag, struct span base)
{
    /* What may scroll sideways must be within reach of a keyboard. */
    static const char *const replacements[][2] = {
        {"<pre>", "<pre tabindex=\"0\">"},
        {"<table>", "<div class=\"table\" tabindex=\"0\"><table>"},
        {"</table>", "</table></div>"},
        {"<th></th>", "<td></td>"},
    };
    static const char *const addresses[] = {"<a href=\"", "<img src=\""};
    for (int i = 0; i < COUNT_OF(replacements); i++)
        if (!strncmp(tag, replacements[i][0], strlen(replacements[i][0]))) {
            buffer_add_string(out, replacements[i][1]);
            return tag + strlen(replacements[i][0]);
        }
    for (int i = 0; i < COUNT_OF(addresses); i++)
        if (!strncmp(tag, addresses[i], strlen(addresses[i]))) {
            const char *address = tag + strlen(addresses[i]);
            buffer_add_string(out, addresses[i]);
            return address + add_address(out, address, base);
        }
    if (tag[1] == 'h' && isdigit((unsigned char)tag[2])) {
        buffer_printf(out, "<h%c id=\"", tag[2]);
        add_heading_id(out, tag + strlen("<h1>"));
        buffer_add_byte(out, '"');
        return tag + strlen("<h1");
    }
    buffer_add_byte(out, '<');
    return tag + 1;
}

void manual_add_html(struct buffer *out, struct span markdown, struct span base)
{
    struct buffer html = {0};
    out->failed |=
        md_html(markdown.data, (MD_SIZE)markdown.size, collect, &html, MD_FLAG_TABLES, 0) != 0 ||
        html.failed;
    const char *rest = out->failed ? "" : buffer_span(&html).data;
    for (const char *tag; (tag = strchr(rest, '<'));) {
        buffer_add(out, rest, (size_t)(tag - rest));
        rest = rewrite_tag(out, tag, base);
    }
    buffer_add_string(out, rest);
    buffer_free(&html);
}

/* The pages come in the order in which the index links to them. */
void manual_add_contents(struct buffer *out, struct span current, struct span base)
{
    for (const char *at = asset_find(span_of(INDEX))->bytes.data; (at = strstr(at, "]("));) {
        at += strlen("](");
        struct span name = {at, strcspn(at, ".)")}, markdown = manual_find(name);
        if (!markdown.data)
            continue;
        buffer_add_string(out, "<li><a href=\"");
        buffer_add_span(out, base);
        buffer_printf(out, "/" FOLDER "%.*s\"%s>%.*s</a></li>", SPAN_ARGS(name),
                      span_equals(name, current) ? " aria-current=\"page\"" : "",
                      SPAN_ARGS(manual_title(markdown)));
    }
}
