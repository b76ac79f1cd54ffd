#include "runner/gnuplot/styles.h"

#include "runner/installation/resources.h"
#include "runner/text/csv.h"
#include "runner/views/samples.h"

#include <string.h>

static bool read_field(const struct csv_file *csv, unsigned row, const char *name, unsigned *field,
                       struct error *error) {
    int column = csv_column(csv, name);
    const char *text = csv_cell(csv, row, column);
    bool hexadecimal = *text == '#';
    guint64 value = 0;
    bool parsed = g_ascii_string_to_unsigned(text + hexadecimal, hexadecimal ? 16 : 10, 0, 0xffffff,
                                             &value, NULL);
    *field = (unsigned)value;
    if (parsed)
        return true;
    error_set(error, "'%s' is not a %s", text, name);
    return csv_blame(csv, row, column, error);
}

/* Sharing both colour and marker is worst; a shared colour is harder to read than a marker. */
static unsigned clash(struct style candidate, const struct style *styles, unsigned count) {
    unsigned cost = 0;
    for (unsigned i = 0; i < count; i++) {
        bool colour = styles[i].marker && styles[i].colour == candidate.colour;
        bool marker = styles[i].marker == candidate.marker;
        cost += colour && marker ? 1000 : 2 * colour + marker;
    }
    return cost;
}

/* Any spare colour may go with any spare marker. */
static struct style choose_spare(const GArray *spares, const char *name, const struct style *styles,
                                 unsigned count) {
    unsigned combinations = spares->len * spares->len, least = G_MAXUINT;
    struct style best = {0, 1, 1};
    for (unsigned i = 0; i < combinations; i++) {
        unsigned index = (g_str_hash(name) % combinations + i) % combinations;
        struct style candidate = g_array_index(spares, struct style, index % spares->len);
        candidate.marker = g_array_index(spares, struct style, index / spares->len).marker;
        unsigned cost = clash(candidate, styles, count);
        if (cost < least) {
            least = cost;
            best = candidate;
        }
    }
    return best;
}

/* A name that the table lacks gets a spare style chosen by its hash, or the next one if that
 * clashes with another of `structures`. */
static struct style *styles_of_names(const GPtrArray *structures, struct error *error) {
    static const char *const columns[] = {"structure", "colour", "marker", "dash", NULL};
    g_autofree char *path = resource_data_file("plots", "styles.csv");
    g_autoptr(CsvFile) csv = csv_file_read(path, error);
    if (!csv || !csv_require(csv, columns, error))
        return NULL;
    struct style *styles = g_new0(struct style, structures->len + 1);
    g_autoptr(GArray) spares = g_array_new(false, false, sizeof(struct style));
    for (unsigned row = 0; row < csv->rows; row++) {
        struct style style;
        if (!read_field(csv, row, "colour", &style.colour, error) ||
            !read_field(csv, row, "marker", &style.marker, error) ||
            !read_field(csv, row, "dash", &style.dash, error)) {
            g_free(styles);
            return NULL;
        }
        const char *name = csv_text(csv, row, "structure");
        if (strcmp(name, "*") == 0)
            g_array_append_val(spares, style);
        for (unsigned i = 0; i < structures->len; i++)
            if (strcmp(structures->pdata[i], name) == 0)
                styles[i] = style;
    }
    for (unsigned i = 0; i < structures->len; i++)
        if (!styles[i].marker)
            styles[i] = choose_spare(spares, structures->pdata[i], styles, structures->len);
    return styles;
}

static unsigned find_or_add(GPtrArray *names, const char *name) {
    unsigned index = names->len;
    if (!g_ptr_array_find_with_equal_func(names, name, g_str_equal, &index))
        g_ptr_array_add(names, g_strdup(name));
    return index;
}

struct style *styles_of_series(const GPtrArray *series, struct error *error) {
    g_autoptr(GPtrArray) names = g_ptr_array_new_with_free_func(g_free);
    unsigned *structure = g_new(unsigned, series->len + 1);
    unsigned *part = g_new(unsigned, series->len + 1);
    bool one_structure = true;
    for (unsigned i = 0; i < series->len; i++) {
        g_auto(GStrv) halves = g_strsplit(series->pdata[i], SERIES_JOINT, 2);
        structure[i] = find_or_add(names, halves[0] ? halves[0] : "");
        part[i] = halves[0] && halves[1] ? find_or_add(names, halves[1]) : structure[i];
        one_structure &= structure[i] == structure[0];
    }
    struct style *named = styles_of_names(names, error);
    struct style *styles = named ? g_new(struct style, series->len + 1) : NULL;
    for (unsigned i = 0; named && i < series->len; i++)
        styles[i] = (struct style){named[part[i]].colour,
                                   named[one_structure ? part[i] : structure[i]].marker,
                                   named[structure[i]].dash};
    g_free(named);
    g_free(structure);
    g_free(part);
    return styles;
}
