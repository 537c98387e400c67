#include <ctype.h>
#include <string.h>

#include <tenter.h>

// The words of `text`, with one `separator` between each two. Like <ctype.h>, it knows only ASCII.
static char *join_words(const char *text, char separator) {
    char *joined = tenter_alloc(strlen(text) + 1, 1);
    size_t length = 0;
    for (const char *at = text; *at; at++) {
        if (isspace((unsigned char)*at)) continue;
        if (length && isspace((unsigned char)at[-1])) joined[length++] = separator;
        joined[length++] = *at;
    }
    return joined;
}

// Before a note is stored: tidies its title, and gives it a slug.
static tenter_error *prepare(tenter_context *ctx) {
    const char *title = tenter_as_string(tenter_input(ctx, "title"), NULL);
    if (!title) return NULL;
    char *slug = join_words(title, '-');
    if (!*slug) return tenter_invalid("title", "blank", "must not be blank");
    for (char *at = slug; *at; at++) *at = (char)tolower((unsigned char)*at);
    TENTER_TRY(tenter_set_input(ctx, "title", tenter_string(join_words(title, ' '))));
    return tenter_set_input(ctx, "slug", tenter_string(slug));
}

// After a note is read: adds a member to the response.
static tenter_error *describe(tenter_context *ctx) {
    const char *title = join_words(tenter_as_string(tenter_data(ctx, "title"), ""), ' ');
    int words = *title ? 1 : 0;
    for (const char *at = title; *at; at++) words += *at == ' ';
    return tenter_set_extra(ctx, "words", tenter_int(words));
}

TENTER_HOOKS(prepare, describe);
