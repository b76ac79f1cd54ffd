#include "runner/report/markup.h"

#include "runner/text/escape.h"

void put(GString *out, const char *markup, ...) {
    va_list texts;
    va_start(texts, markup);
    for (; *markup; markup++) {
        if (*markup == '$')
            escape_html(out, va_arg(texts, const char *));
        else
            g_string_append_c(out, *markup);
    }
    va_end(texts);
}

void put_warnings(GString *out, const GPtrArray *sentences) {
    put(out, sentences->len ? "<ul class=\"warnings\">\n" : "");
    for (unsigned i = 0; i < sentences->len; i++)
        put(out, "<li>$</li>\n", sentences->pdata[i]);
    put(out, sentences->len ? "</ul>\n" : "");
}

char *anchor_of(const struct part *part, const char *experiment) {
    g_autofree char *name = g_uri_escape_string(experiment, NULL, FALSE);
    return g_strdup_printf("m%u-%s", part->number, name);
}
