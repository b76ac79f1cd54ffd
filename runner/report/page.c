#include "runner/report/page.h"

#include "runner/claims/verdict.h"
#include "runner/installation/resources.h"
#include "runner/report/warnings.h"
#include "runner/store/machine_diff.h"
#include "runner/text/escape.h"
#include "runner/text/text_file.h"
#include "runner/views/labels.h"
#include "runner/views/tables.h"

#include <string.h>

#define MOST_STYLE_BYTES ((size_t)1 << 20)
/* Of one experiment. A browser would crawl, and nobody would read them. */
#define MOST_TABLE_CELLS 5000

static const char *const ruling_classes[RULINGS] = {"holds", "differs", "inconclusive", "needs"};

/* Appends `markup`, with each '$' replaced by the next argument as plain text. Nothing else puts a
 * user's text on the page. */
static void put(GString *out, const char *markup, ...) {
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

static void put_items(GString *out, const GPtrArray *sentences) {
    for (unsigned i = 0; i < sentences->len; i++)
        put(out, "<li>$</li>\n", sentences->pdata[i]);
}

static char *anchor_of(const struct part *part, const char *experiment) {
    g_autofree char *name = g_uri_escape_string(experiment, NULL, false);
    return g_strdup_printf("m%u-%s", part->number, name);
}

/* As an image, a drawing can neither run a script nor clash with another's names. */
static bool put_figure(GString *out, const char *path, const char *title, struct error *error) {
    g_autofree char *drawing = NULL;
    gsize length;
    g_autoptr(GError) cause = NULL;
    if (!g_file_get_contents(path, &drawing, &length, &cause))
        return failure(error, "%s", cause->message);
    g_autofree char *encoded = g_base64_encode((const guchar *)drawing, length);
    put(out, "<img alt=\"Figure: $\" src=\"data:image/svg+xml;base64,$\">\n", title, encoded);
    return true;
}

static void put_tables(GString *out, const struct experiment_view *experiment_view,
                       const GPtrArray *grids) {
    size_t cells = 0;
    unsigned shown = 0;
    for (; shown < grids->len; shown++) {
        const struct grid *grid = grids->pdata[shown];
        cells += (size_t)grid->positions->len * grid->structures->len;
        if (cells > MOST_TABLE_CELLS)
            break;
        tables_html_table(out, experiment_view, grid);
    }
    g_autofree char *statistic = label_statistic(grids, false);
    put(out, "<p class=\"small\">$ $</p>\n", statistic,
        shown < grids->len ? "Further tables are too long for this page; see summary.csv." : "");
}

bool page_add_chapter(struct part *part, const struct experiment_view *experiment_view,
                      const GPtrArray *warnings, const char *figure, struct error *error) {
    GString *out = part->chapters;
    g_autofree char *name = g_utf8_make_valid(experiment_view->results->name, -1);
    g_autofree char *anchor = anchor_of(part, name);
    put(part->contents, "<li><a href=\"#$\">$</a></li>\n", anchor, name);
    put(out, "<section class=\"experiment\" id=\"$\">\n<h3>$ <code>$</code></h3>\n", anchor,
        experiment_view->title, name);
    if (warnings->len + experiment_view->caveats->len > 0) {
        put(out, "<ul class=\"warnings\">\n");
        put_items(out, experiment_view->caveats);
        put_items(out, warnings);
        put(out, "</ul>\n");
    }
    if (figure && !put_figure(out, figure, experiment_view->title, error))
        return false;
    if (!figure)
        put(out, "<p class=\"small\">No figure was drawn. $</p>\n",
            experiment_view->figure_spec->note ? experiment_view->figure_spec->note : "");
    /* A table that only repeats the figure stays folded. */
    bool folded = figure && experiment_view->tables->len == 0;
    put(out, folded ? "<details><summary>The figure's numbers</summary>\n" : "");
    put_tables(out, experiment_view,
               experiment_view->tables->len ? experiment_view->tables : experiment_view->panels);
    put(out, folded ? "</details></section>\n" : "</section>\n");
    return true;
}

/* "caches.l2_bytes" becomes "caches l2", with a unit. */
static void put_fact(GString *out, const char *name, const char *value) {
    g_autofree char *words = g_strdelimit(g_strdup(name), "._", ' ');
    g_autofree char *size = NULL;
    guint64 bytes;
    if (g_str_has_suffix(words, " bytes") &&
        g_ascii_string_to_unsigned(value, 10, 0, G_MAXUINT64, &bytes, NULL)) {
        *strrchr(words, ' ') = '\0';
        size = g_format_size_full(bytes, G_FORMAT_SIZE_IEC_UNITS);
    }
    put(out, "<div><dt>$</dt><dd>$</dd></div>\n", words, size ? size : value);
}

static void put_machine(GString *out, const struct part *part) {
    put(out, "<p class=\"machine\">$</p>\n", part->machine);
    if (part->apart)
        put(out, "<p>Kept apart from the first set-up. $</p>\n", part->apart);
    g_autoptr(json_t) facts = machine_telling_facts(part->record);
    put(out, "<dl class=\"facts\">\n");
    const char *name;
    json_t *value;
    json_object_foreach(facts, name, value) {
        if (strcmp(name, "name") != 0 && strcmp(name, "cpu.model") != 0)
            put_fact(out, name, json_string_value(value));
    }
    put(out, "</dl>\n");
    g_autoptr(GPtrArray) warnings = warnings_in_sum(part->warnings, part->record);
    if (warnings->len == 0)
        return;
    put(out, "<ul class=\"warnings\">\n");
    put_items(out, warnings);
    put(out, "</ul>\n");
}

static void put_measured(GString *out, const struct verdict *verdict) {
    g_autofree char *measured = verdict_measured(verdict);
    put(out, "<td>$", measured);
    if (verdict->findings > 1) {
        g_autofree char *least = label_number(verdict->least);
        g_autofree char *most = label_number(verdict->most);
        g_autofree char *counts =
            g_strdup_printf("Of %u values from %s to %s, %u agree and %u differ.",
                            verdict->findings, least, most, verdict->inside, verdict->outside);
        put(out, "<span class=\"small\">Shown: $. $</span>", verdict->where, counts);
    }
    put(out, "</td>");
}

static void put_verdict(GString *out, const struct verdict *verdict) {
    put(out, "<tr><td><b class=\"$\">$</b>", ruling_classes[verdict->ruling],
        ruling_names[verdict->ruling]);
    put(out, verdict->quick ? "<span class=\"small\">in a quick run</span></td>" : "</td>");
    put(out, "<td>$", verdict->says);
    if (*verdict->source)
        put(out, " <cite>($)</cite>", verdict->source);
    put(out, "<span class=\"small\">Test: $.</span>", verdict->test);
    if (*verdict->note)
        put(out, "<span class=\"small note\">$</span>", verdict->note);
    put(out, "</td><td>$", verdict->published);
    put(out, verdict->kind == CLAIM_OWN ? "</td>" : "<span class=\"small\">$</span></td>",
        claim_kind_names[verdict->kind]);
    put_measured(out, verdict);
    put(out, "</tr>\n");
}

/* A line for each experiment, with a sign for each of its claims. */
static void put_overview(GString *out, const struct part *part, const GPtrArray *verdicts,
                         const char *prefix) {
    const struct verdict *const *all = (const struct verdict *const *)verdicts->pdata;
    if (strcmp(all[0]->experiment, all[verdicts->len - 1]->experiment) == 0)
        return;
    put(out, "<ul class=\"overview\">\n");
    for (unsigned i = 0; i < verdicts->len; i++) {
        g_autofree char *anchor = anchor_of(part, all[i]->experiment);
        if (i == 0 || strcmp(all[i]->experiment, all[i - 1]->experiment) != 0)
            put(out, "<li><a href=\"#$-$\">$</a>", prefix, anchor, all[i]->experiment);
        put(out, "<span class=\"$\" title=\"$: $\"></span>", ruling_classes[all[i]->ruling],
            ruling_names[all[i]->ruling], all[i]->says);
    }
    put(out, "</ul>\n");
}

static void put_verdicts_of(GString *out, const struct part *part, enum claimant claimant) {
    static const char *const prefixes[CLAIMANTS] = {"claims", "targets", "own"};
    g_autoptr(GPtrArray) verdicts = g_ptr_array_new();
    for (unsigned i = 0; i < part->verdicts->len; i++)
        if (claimant_of(((const struct verdict *)part->verdicts->pdata[i])->kind) == claimant)
            g_ptr_array_add(verdicts, part->verdicts->pdata[i]);
    if (verdicts->len == 0)
        return;
    g_autofree char *tally = verdicts_tally(verdicts, claimant);
    put(out, "<p class=\"tally\">$: $</p>\n", claimant_headings[claimant], tally);
    put_overview(out, part, verdicts, prefixes[claimant]);
    put(out,
        "<table class=\"verdicts\">\n<thead><tr><th>Verdict</th><th>Claim</th><th>$</th>"
        "<th>Measured (95% interval)</th></tr></thead>\n<tbody>\n",
        claimant == OF_PAPERS ? "Published" : "Expected");
    const char *experiment = "";
    for (unsigned i = 0; i < verdicts->len; i++) {
        const struct verdict *verdict = verdicts->pdata[i];
        g_autofree char *anchor = anchor_of(part, verdict->experiment);
        if (strcmp(verdict->experiment, experiment) != 0)
            put(out,
                "<tr class=\"group\" id=\"$-$\"><th colspan=\"4\"><a href=\"#$\">$</a>"
                "</th></tr>\n",
                prefixes[claimant], anchor, anchor, verdict->title);
        experiment = verdict->experiment;
        put_verdict(out, verdict);
    }
    put(out, "</tbody></table>\n");
}

static void put_verdicts(GString *out, const struct part *part) {
    if (part->verdicts->len == 0) {
        put(out, "<p>These experiments state no claims.</p>\n");
        return;
    }
    bool adaptive = false;
    for (unsigned i = 0; i < part->verdicts->len; i++)
        adaptive |= ((const struct verdict *)part->verdicts->pdata[i])->adaptive;
    put(out,
        "<p class=\"small\">A claim holds if the 95% interval lies "
        "within what it allows, and differs if it lies outside. Of several values, the one that "
        "comes nearest to overturning or settling the claim is shown.$</p>\n",
        adaptive ? " Repeats were added where claims were open, so these intervals are wider than "
                   "the tables': they allow for stopping once a claim is decided."
                 : "");
    for (int claimant = 0; claimant < CLAIMANTS; claimant++)
        put_verdicts_of(out, part, claimant);
}

static void put_chapters(GString *out, const struct part *part) {
    g_string_append_printf(out, "<nav><ul>\n%s</ul></nav>\n%s", part->contents->str,
                           part->chapters->str);
}

static void put_commands(GString *out, const struct part *part) {
    g_autoptr(json_t) runs = machine_runs(part->record);
    for (size_t i = 0; i < json_array_size(runs); i++) {
        const char *command =
            json_string_value(json_object_get(json_array_get(runs, i), "command"));
        const char *started =
            json_string_value(json_object_get(json_array_get(runs, i), "started"));
        put(out, "<p class=\"command\"><code>$</code> <span class=\"small\">$</span></p>\n",
            command ? command : "unknown", started ? started : "");
    }
    put(out, json_array_size(runs) ? "" : "<p>None is on record.</p>\n");
}

char *page_text(const GPtrArray *parts, struct error *error) {
    static const struct {
        const char *heading;
        void (*put)(GString *out, const struct part *part);
    } sections[] = {{"Machine", put_machine},
                    {"Verdicts", put_verdicts},
                    {"Figures and tables", put_chapters},
                    {"Commands", put_commands}};
    g_autofree char *path = resource_data_file("plots", "report.css");
    g_autofree char *style = text_file_read(path, MOST_STYLE_BYTES, error);
    if (!style)
        return NULL;
    GString *out = g_string_new("");
    put(out,
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
        "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
        "<title>Contend report: $</title>\n",
        ((const struct part *)parts->pdata[0])->machine);
    g_string_append_printf(out, "<style>\n%s</style>\n</head>\n<body>\n<h1>Contend report</h1>\n",
                           style);
    for (size_t i = 0; i < G_N_ELEMENTS(sections); i++) {
        for (unsigned j = 0; j < parts->len; j++) {
            const struct part *part = parts->pdata[j];
            g_autofree char *which =
                g_strdup_printf(", set-up %u: %s", part->number, part->machine);
            put(out, "<h2>$$</h2>\n", sections[i].heading, parts->len > 1 ? which : "");
            sections[i].put(out, part);
        }
    }
    return g_string_free(g_string_append(out, "</body>\n</html>\n"), false);
}
