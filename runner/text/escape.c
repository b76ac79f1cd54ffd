#include "runner/text/escape.h"

#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

static char printable(char character) {
    return g_ascii_iscntrl(character) ? (char)' ' : character;
}

/* Appends a character of the text and returns what follows it. What a terminal would obey becomes a
 * space, and what XML does not take for a character becomes U+FFFD. */
static const char *append_printable(GString *out, const char *text) {
    if ((unsigned char)*text < 0x80) {
        g_string_append_c(out, printable(*text));
        return text + 1;
    }
    gunichar character = g_utf8_get_char_validated(text, -1);
    bool is_valid = g_unichar_validate(character);
    g_string_append_unichar(out, !is_valid || character == 0xfffe || character == 0xffff ? 0xfffd
                                 : g_unichar_iscntrl(character)                          ? ' '
                                                                : character);
    return is_valid ? g_utf8_next_char(text) : text + 1;
}

static bool is_negative_number(const char *text) {
    char *end;
    return *text == '-' && isfinite(g_ascii_strtod(text, &end)) && !*end;
}

void escape_csv(GString *out, const char *text) {
    bool quoted = strpbrk(text, ",\"\r\n") != NULL;
    if (quoted)
        g_string_append_c(out, '"');
    /* A spreadsheet would run such a cell as a formula. */
    if (*text && strchr("=+-@\t\r", *text) && !is_negative_number(text))
        g_string_append_c(out, '\'');
    for (; *text; text++) {
        if (*text == '"')
            g_string_append_c(out, '"');
        g_string_append_c(out, *text);
    }
    if (quoted)
        g_string_append_c(out, '"');
}

void escape_csv_number(GString *out, double number) {
    char text[G_ASCII_DTOSTR_BUF_SIZE];
    /* Most are counts, whose digits need none of printf's slow conversion of a double. */
    if (0 <= number && number < 1e10 && number == floor(number)) {
        char *end = text + sizeof text, *start = end;
        for (guint64 rest = (guint64)number; rest > 0 || start == end; rest /= 10)
            *--start = (char)('0' + rest % 10);
        g_string_append_len(out, start, end - start);
    } else if (isfinite(number))
        g_string_append(out, g_ascii_formatd(text, sizeof text, "%.10g", number));
}

void escape_csv_row(GString *out, const char *const *texts, size_t text_count,
                    const double *numbers, size_t number_count) {
    for (size_t i = 0; i < text_count; i++)
        escape_csv(g_string_append(out, i ? "," : ""), texts[i]);
    for (size_t i = 0; i < number_count; i++)
        escape_csv_number(g_string_append_c(out, ','), numbers[i]);
    g_string_append(out, "\r\n");
}

void escape_html(GString *out, const char *text) {
    while (*text) {
        if (strchr("&<>\"'", *text))
            g_string_append_printf(out, "&#%d;", *text++);
        else
            text = append_printable(out, text);
    }
}

/* The character that would make a list or a rule of a line that starts so, or NULL. */
static const char *find_list_mark(const char *text) {
    const char *mark = text + strspn(text, "0123456789");
    return *mark && strchr(mark > text ? ".)" : "+-", *mark) && strchr(" \t-", mark[1]) ? mark
                                                                                        : NULL;
}

void escape_markdown(GString *out, const char *text) {
    bool starts_line = out->len == 0 || out->str[out->len - 1] == '\n';
    text += starts_line ? strspn(text, " \t") : 0;
    const char *mark = starts_line ? find_list_mark(text) : NULL;
    while (*text) {
        if (text == mark || strchr("\\`*_[]<>|&~#$", *text))
            g_string_append_c(out, '\\');
        text = append_printable(out, text);
    }
}

void escape_latex(GString *out, const char *text) {
    static const char *const commands[][2] = {
        {"\\", "\\textbackslash{}"},
        {"~", "\\textasciitilde{}"},
        {"^", "\\textasciicircum{}"},
        {"<", "\\textless{}"},
        {">", "\\textgreater{}"},
        {"|", "\\textbar{}"},
        {"`", "\\textasciigrave{}"},
        {"\"", "\\texttt{\\char34}"},
        {"[", "{[}"},
        {"]", "{]}"},
        {"*", "{*}"},
        {"--", "-{}-"},
        {"±", "$\\pm$"},
        {"†", "\\dag{}"},
        {"–", "--"},
        {"·", "$\\cdot$"},
    };
    while (*text) {
        size_t i = 0;
        while (i < G_N_ELEMENTS(commands) &&
               (*text != *commands[i][0] || !g_str_has_prefix(text, commands[i][0])))
            i++;
        if (i < G_N_ELEMENTS(commands)) {
            g_string_append(out, commands[i][1]);
            text += strlen(commands[i][0]);
            continue;
        }
        if (strchr("#$%&_{}", *text))
            g_string_append_c(out, '\\');
        text = append_printable(out, text);
    }
}

/* Before it parses a line, gnuplot runs `commands` and expands @macros wherever it thinks that it
 * is outside single quotes, and a quotation mark of either kind can mislead it. So none of these
 * characters is ever written as itself: each is joined on as an octal escape. */
static void append_for_gnuplot(GString *out, char character) {
    if (strchr("'\"`@", character) || g_ascii_iscntrl(character))
        g_string_append_printf(out, "'.\"\\%03o\".'", (unsigned)character);
    else
        g_string_append_c(out, character);
}

void escape_gnuplot(GString *out, const char *text) {
    g_string_append_c(out, '\'');
    for (; *text; text++)
        append_for_gnuplot(out, *text);
    g_string_append_c(out, '\'');
}

void escape_gnuplot_label(GString *out, const char *text) {
    g_autoptr(GString) shown = g_string_new("");
    escape_terminal(shown, text);
    g_string_append_c(out, '\'');
    for (const char *each = shown->str; *each; each++) {
        if (*each == '>' && each > shown->str && each[-1] == ']')
            g_string_append(out, "'.greater.'");
        else if (*each == '&' && each[1] == '#')
            g_string_append(out, "'.ampersand.'");
        else
            append_for_gnuplot(out, *each);
    }
    g_string_append_c(out, '\'');
}

void escape_terminal(GString *out, const char *text) {
    while (*text)
        text = append_printable(out, text);
}

void print_line(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    bool after_gap = *format == '\n';
    g_autoptr(GString) line = g_string_new(after_gap ? "\n" : "");
    escape_terminal(line, g_strchomp(text + after_gap));
    puts(line->str);
}
