#include "runner/experiment/choice.h"

#include "runner/text/values.h"

#include <fnmatch.h>
#include <string.h>

static void item_clear(void *item) {
    g_free(((struct choice_item *)item)->text);
}

static bool parse_amounts(struct choice_item *item, struct error *error) {
    bool is_least = g_ascii_strcasecmp(item->text, "least") == 0;
    if (is_least || g_ascii_strcasecmp(item->text, "most") == 0) {
        item->kind = is_least ? ITEM_LEAST : ITEM_MOST;
        return true;
    }
    g_auto(GStrv) ends = g_strsplit(item->text, "..", 2);
    uint64_t low, high;
    if (!parse_count(g_strstrip(ends[0]), 0, UINT64_MAX, &low, error) ||
        !parse_count(g_strstrip(ends[ends[1] != NULL]), low, UINT64_MAX, &high, error))
        return false;
    *item = (struct choice_item){item->text, ITEM_RANGE, (double)low, (double)high};
    return true;
}

GArray *choice_parse(const char *text, enum dimension by, struct error *error) {
    bool numeric = by == BY_SIZE || by == BY_THREADS;
    if (numeric && g_regex_match_simple("\\d,\\d\\d\\d", text, G_REGEX_RAW, 0)) {
        error_set(error,
                  "'%s' is ambiguous; write one count without commas, or a list with a space after "
                  "each comma",
                  text);
        return NULL;
    }
    g_auto(GStrv) texts = parse_list(text, error);
    if (!texts)
        return NULL;
    g_autoptr(GArray) items = g_array_new(false, false, sizeof(struct choice_item));
    g_array_set_clear_func(items, item_clear);
    for (char **each = texts; *each; each++) {
        struct choice_item item = {.text = *each, .kind = ITEM_NAME};
        if (numeric && !parse_amounts(&item, error))
            return NULL;
        item.text = g_strdup(*each);
        g_array_append_val(items, item);
    }
    return g_steal_pointer(&items);
}

bool choice_item_matches(const struct choice_item *item, const char *value, double least,
                         double most) {
    if (item->kind == ITEM_NAME)
        return fnmatch(item->text, value, FNM_CASEFOLD) == 0 || strcmp(item->text, value) == 0;
    double amount = g_ascii_strtod(value, NULL);
    return item->kind == ITEM_RANGE ? item->low <= amount && amount <= item->high
                                    : amount == (item->kind == ITEM_LEAST ? least : most);
}
