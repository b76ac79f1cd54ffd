#include "runner/text/values.h"

#include "runner/text/suggest.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

/* A key that allows this much is a size, in which a comma may group thousands. */
#define LARGE_COUNT 1000000
#define LONGEST_LABEL 100
#define MOST_LIST_ITEMS 10000
#define MOST_SECONDS 1e7

/* The groups of `pattern` if it matches all of `text`, or NULL. Unmatched last groups are absent.
 */
static char **match(const char *pattern, const char *text) {
    /* A result file may hold millions of counts, so each pattern is compiled once. */
    static GHashTable *compiled;
    if (!compiled)
        compiled = g_hash_table_new(g_str_hash, g_str_equal);
    GRegex *regex = g_hash_table_lookup(compiled, pattern);
    if (!regex) {
        regex = g_regex_new(pattern, G_REGEX_CASELESS | G_REGEX_RAW, 0, NULL);
        g_hash_table_insert(compiled, (char *)pattern, regex);
    }
    g_autoptr(GMatchInfo) found = NULL;
    return g_regex_match(regex, text, 0, &found) ? g_match_info_fetch_all(found) : NULL;
}

static bool matches(const char *pattern, const char *text) {
    g_auto(GStrv) groups = match(pattern, text);
    return groups != NULL;
}

/* Works on the digits, since a double cannot hold every 64-bit count. */
static bool scale_digits(GString *digits, long exponent) {
    for (; exponent < 0; exponent++) {
        if (digits->len < 2 || digits->str[digits->len - 1] != '0')
            return false;
        g_string_truncate(digits, digits->len - 1);
    }
    for (; exponent > 0; exponent--)
        g_string_append_c(digits, '0');
    return true;
}

bool parse_count(const char *text, uint64_t least, uint64_t most, uint64_t *count,
                 struct error *error) {
    enum {
        WHOLE = 1,
        FRACTION,
        EXPONENT,
        SUFFIX
    };
    g_auto(GStrv) part =
        match("^\\+?(\\d+(?:_\\d+)*)(?:\\.(\\d+))?(?:e\\+?(\\d{1,2}))? *([kMG]?)$", text);
    if (!part)
        return failure(error, "'%s' is not a count such as 2000000, 2_000_000, 2e6 or 2M", text);
    if (strlen(part[FRACTION]) == 3 && !*part[EXPONENT] && !*part[SUFFIX])
        return failure(error, "'%s' is ambiguous; write thousands without a point", text);

    static const char suffixes[] = "kmg";
    long exponent = strtol(part[EXPONENT], NULL, 10) - (long)strlen(part[FRACTION]);
    if (*part[SUFFIX])
        exponent += 3 * (1 + strchr(suffixes, g_ascii_tolower(*part[SUFFIX])) - suffixes);
    g_autoptr(GString) digits = g_string_append(g_string_new(part[WHOLE]), part[FRACTION]);
    g_string_replace(digits, "_", "", 0);
    if (!scale_digits(digits, exponent))
        return failure(error, "'%s' is not a whole number", text);
    guint64 value;
    if (!g_ascii_string_to_unsigned(digits->str, 10, least, most, &value, NULL))
        return failure(error, "'%s' is not from %" PRIu64 " to %" PRIu64, text, least, most);
    *count = value;
    return true;
}

/* A decimal comma is taken unless it could be a thousands separator. `unit` may be NULL. */
static bool split_number(const char *text, double *number, char **unit) {
    g_auto(GStrv) part =
        match("^([-+]?(?:\\d+(?:\\.\\d*|,\\d\\d?)?|\\.\\d+)(?:e[-+]?\\d+)?) *(µs|[a-z%]*)$", text);
    if (!part || (!unit && *part[2]))
        return false;
    *number = g_ascii_strtod(g_strdelimit(part[1], ",", '.'), NULL);
    if (unit)
        *unit = g_ascii_strdown(part[2], -1);
    return isfinite(*number);
}

bool parse_number(const char *text, double *number, struct error *error) {
    return split_number(text, number, NULL) || failure(error, "'%s' is not a number", text);
}

bool parse_percentage(const char *text, double *percentage, struct error *error) {
    g_autofree char *unit = NULL;
    if (!split_number(text, percentage, &unit) || (*unit && strcmp(unit, "%") != 0) ||
        *percentage < 0 || *percentage > 100)
        return failure(error, "'%s' is not a percentage from 0 to 100", text);
    return true;
}

bool parse_seconds(const char *text, double *seconds, struct error *error) {
    static const struct {
        const char *name;
        double seconds;
    } units[] = {{"", 1},      {"s", 1},     {"ms", 1e-3}, {"us", 1e-6},
                 {"µs", 1e-6}, {"ns", 1e-9}, {"min", 60},  {"h", 3600}};
    g_autofree char *unit = NULL;
    bool is_number = split_number(text, seconds, &unit);
    for (size_t i = 0; is_number && i < G_N_ELEMENTS(units); i++) {
        if (strcmp(unit, units[i].name) != 0)
            continue;
        *seconds *= units[i].seconds;
        return (*seconds > 0 && *seconds <= MOST_SECONDS) ||
               failure(error, "'%s' is not above 0 and at most %.0f s", text, MOST_SECONDS);
    }
    return failure(error, "'%s' is not a time such as 500ms, 2s or 10min", text);
}

bool parse_choice(const char *text, const char *const *choices, unsigned *choice,
                  struct error *error) {
    for (*choice = 0; choices[*choice]; ++*choice)
        if (g_ascii_strcasecmp(text, choices[*choice]) == 0)
            return true;
    return fail_unknown(error, "value", text, choices);
}

char **parse_list(const char *text, struct error *error) {
    g_auto(GStrv) items = g_strsplit(text, ",", -1);
    if (!items[0]) {
        error_set(error, "the list is empty");
        return NULL;
    }
    for (size_t i = 0; items[i]; i++) {
        if (!*g_strstrip(items[i])) {
            error_set(error, "'%s' has an empty item", text);
            return NULL;
        }
        for (size_t earlier = 0; earlier < i; earlier++)
            if (g_ascii_strcasecmp(items[earlier], items[i]) == 0) {
                error_set(error, "'%s' is listed twice", items[i]);
                return NULL;
            }
    }
    return g_steal_pointer(&items);
}

bool parse_choices(const char *text, const char *const *choices, unsigned *bits,
                   struct error *error) {
    g_auto(GStrv) items = parse_list(text, error);
    *bits = 0;
    for (size_t i = 0; items && items[i]; i++) {
        unsigned choice;
        if (!parse_choice(items[i], choices, &choice, error))
            return false;
        *bits |= 1U << choice;
    }
    return items != NULL;
}

static bool append_count(GArray *counts, uint64_t count, struct error *error) {
    if (counts->len == MOST_LIST_ITEMS)
        return failure(error, "the list is longer than the limit of %d items", MOST_LIST_ITEMS);
    g_array_append_val(counts, count);
    return true;
}

static bool append_range(const char *item, uint64_t least, uint64_t most, GArray *counts,
                         struct error *error) {
    g_auto(GStrv) range = match("^(\\S+?) *\\.\\. *(\\S+)(?: +by +(\\S+))?$", item);
    uint64_t first, last, step = 1;
    if (!parse_count(range ? range[1] : item, least, most, &first, error) ||
        !parse_count(range ? range[2] : item, first, most, &last, error) ||
        (range && range[3] && !parse_count(range[3], 1, most, &step, error)))
        return false;
    for (uint64_t count = first; append_count(counts, count, error); count += step)
        if (last - count < step)
            return true;
    return false;
}

static int compare_counts(const void *first, const void *second) {
    uint64_t left = *(const uint64_t *)first, right = *(const uint64_t *)second;
    return (left > right) - (left < right);
}

static bool are_distinct(GArray *counts, struct error *error) {
    g_autoptr(GArray) sorted = g_array_copy(counts);
    g_array_sort(sorted, compare_counts);
    for (unsigned i = 1; i < sorted->len; i++)
        if (g_array_index(sorted, uint64_t, i) == g_array_index(sorted, uint64_t, i - 1))
            return failure(error, "%" PRIu64 " is listed twice",
                           g_array_index(sorted, uint64_t, i));
    return true;
}

bool parse_counts(const char *text, uint64_t least, uint64_t most, GArray *counts,
                  struct error *error) {
    /* "2,128" can only be a list where counts are small, but "1,024" is never one. */
    if (matches("\\d,0\\d\\d", text) ||
        (most >= LARGE_COUNT && matches("^\\d{1,3}(,\\d{3})+$", text)))
        return failure(error,
                       "'%s' is ambiguous; write one count without commas, or a list with a "
                       "space after each comma",
                       text);
    g_autofree char *with_commas = g_strdelimit(g_strdup(text), ";", ',');
    g_auto(GStrv) items = parse_list(with_commas, error);
    for (size_t i = 0; items && items[i]; i++)
        if (!append_range(items[i], least, most, counts, error))
            return false;
    return items && are_distinct(counts, error);
}

bool verify_label(const char *label, struct error *error) {
    for (const char *each = label; *each; each++)
        if (g_ascii_iscntrl(*each))
            return failure(error, "a name cannot hold a control character");
    if (!*label || strlen(label) > LONGEST_LABEL)
        return failure(error, "a name must have 1 to %d bytes", LONGEST_LABEL);
    if (strchr("=+-@", *label))
        return failure(error, "'%s' starts with '%c', which a spreadsheet would take for a formula",
                       label, *label);
    return true;
}

int compare_names(const void *first, const void *second) {
    return strverscmp(*(char *const *)first, *(char *const *)second);
}
