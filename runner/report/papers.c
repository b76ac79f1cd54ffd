#include "runner/report/papers.h"

#include "runner/installation/resources.h"
#include "runner/text/values.h"

#include <string.h>

static void paper_free(void *pointer) {
    struct paper *paper = pointer;
    g_free(paper->name);
    g_free(paper->cites);
    g_free(paper->about);
    g_free(paper->figure);
    g_strfreev(paper->experiments);
    g_free(paper);
}

static char *text_of(const struct ini_section *section, const char *key) {
    const struct ini_entry *entry = ini_find_entry(section, key);
    return g_strdup(entry ? entry->value : "");
}

GPtrArray *papers_read(struct error *error) {
    g_autofree char *path = resource_data_file("plots", "papers.ini");
    struct ini_file *file = ini_file_read(path, error);
    GPtrArray *papers = file ? g_ptr_array_new_with_free_func(paper_free) : NULL;
    for (unsigned i = 0; papers && i < file->sections->len; i++) {
        const struct ini_section *section = file->sections->pdata[i];
        g_autofree char *experiments = text_of(section, "experiments");
        struct paper paper = {text_of(section, "name"), text_of(section, "cites"),
                              text_of(section, "about"), text_of(section, "figure"),
                              parse_list(experiments, error)};
        g_ptr_array_add(papers, g_memdup2(&paper, sizeof paper));
        if (paper.experiments)
            continue;
        error_prefix(error, "%s: experiments", section->origin);
        g_clear_pointer(&papers, g_ptr_array_unref);
    }
    ini_file_free(file);
    return papers;
}

GPtrArray *experiment_verdicts(const GPtrArray *verdicts, const char *experiment,
                               enum claimant claimant) {
    GPtrArray *own = g_ptr_array_new();
    for (unsigned i = 0; i < verdicts->len; i++) {
        struct verdict *verdict = verdicts->pdata[i];
        if (claimant_of(verdict->kind) == claimant && strcmp(verdict->experiment, experiment) == 0)
            g_ptr_array_add(own, verdict);
    }
    return own;
}

GPtrArray *paper_verdicts(const struct paper *paper, const GPtrArray *verdicts) {
    GPtrArray *own = g_ptr_array_new();
    for (char **name = paper->experiments; *name; name++)
        g_ptr_array_extend_and_steal(own, experiment_verdicts(verdicts, *name, OF_PAPERS));
    return own;
}
