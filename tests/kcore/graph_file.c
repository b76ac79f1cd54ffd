/* One graph in many spellings, and files that must be refused. */
#include "workloads/graph/graph_file.h"

#include "tests/structures/testing.h"

#include <glib/gstdio.h>
#include <string.h>
#include <zlib.h>

static char *path;

static int make_file(void **state) {
    (void)state;
    return !g_close(g_file_open_tmp("graph-XXXXXX", &path, NULL), NULL);
}

static int remove_file(void **state) {
    (void)state;
    int failed = g_remove(path);
    g_free(path);
    return failed;
}

/* The edges as "0-1 1-2 ...", after the number of vertices; or else the error. */
static void expect_reading(const char *expected) {
    struct graph graph = graph_new(0);
    struct error error;
    g_autoptr(GString) text = g_string_new("");
    bool valid = graph_file_read(path, &graph, &error);
    g_string_printf(text, "%u:", graph.vertices);
    for (size_t index = 0; index < graph.edges->len; index++)
        g_string_append_printf(text, " %u-%u", graph_edge(&graph, index).from,
                               graph_edge(&graph, index).to);
    graph_release(&graph);
    if (valid)
        assert_string_equal(text->str, expected);
    else if (!strstr(error.text, expected) || !strstr(error.text, path))
        fail_msg("expected '%s', but: %s", expected, error.text);
}

static void expect(const char *bytes, size_t length, const char *expected) {
    FILE *file = fopen(path, "wb");
    require(file && fwrite(bytes, 1, length, file) == length && fclose(file) == 0);
    expect_reading(expected);
}

static const char *const path_of_three = "3: 0-1 1-2";

static void spellings(void **state) {
    (void)state;
    static const char *const files[] = {
        "10 20\n20 30\n",
        "10\t20\r\n20\t30",
        "10 20\r20 30\r",
        "# Nodes: 3\n# FromNodeId\tToNodeId\n10\t20\n\n  # more\n20\t30 # last\n",
        "% sym unweighted\n% 2 3 3\n10 20 1 1230000000\n20 30 -1\t1230000001\n",
        "\xef\xbb\xbfsource,target\n10,20\n20,30\n,\n",
        "\357\273\27710;20;0,5\n20;30;1,5\n",
        "sep=;\nR\xe9seau de 2024\nFrom node;To node\n 10 ; 20 \n20\xc2\xa0;30\n",
        "\"from\",\"to\"\n\"10\",\"20\"\n'20', '30',\"a, b\"\n",
        ",a,b\n0,10,20\n1,20,30\n",
        "\"\",\"V1\",\"V2\"\n\"1\",10,20\n\"2\",20,30\n",
        "Id,Kind,Source,Target\n1,co author,10,20\n2,,20,30\n",
        "10.0,20.0\n020,+30\n",
        "0 18446744073709551615\n18446744073709551615 4294967296\n",
        "10 10\n10 20\n20 10\n10 20\n30 20\n",
    };
    for (size_t i = 0; i < LENGTH(files); i++)
        expect(files[i], strlen(files[i]), path_of_three);
}

static void a_self_loop_names_a_vertex_and_a_bipartite_graph_has_two_sides(void **state) {
    (void)state;
    const char *loop = "1 2\n7 7\n", *bipartite = "% bip unweighted\n1 1\n2 1\n";
    expect(loop, strlen(loop), "3: 0-1");
    expect(bipartite, strlen(bipartite), path_of_three);
}

static void utf16(void **state) {
    (void)state;
    for (unsigned form = 0; form < 4; form++) {
        const char *text = "\xef\xbb\xbfvon\tn\xc4\x8a"
                           "ch\r\n10\t20\r\n20\t30\r\n";
        gsize length;
        g_autofree char *bytes =
            g_convert(form / 2 ? text : text + 3, -1, form % 2 ? "UTF-16LE" : "UTF-16BE", "UTF-8",
                      NULL, &length, NULL);
        expect(bytes, length, path_of_three);
        expect(bytes, length - 1, "cut short");
    }
}

static void gzip_whole_and_cut_short(void **state) {
    (void)state;
    gzFile file = gzopen(path, "wb");
    require(file && gzputs(file, "# SNAP\n10\t20\n20\t30\n") > 0 && gzclose(file) == Z_OK);
    expect_reading(path_of_three);
    g_autofree char *bytes = NULL;
    gsize length;
    require(g_file_get_contents(path, &bytes, &length, NULL));
    expect(bytes, length - 4, "damaged");
}

static void refusals(void **state) {
    (void)state;
    static const char *const files[][2] = {
        {"", "no line with"},
        {"# nothing\nfrom to\n5 5\n", "no line with"},
        {"# a\r\n\r\n1 2\r\n3\r\n", "line 4: an edge needs two vertex ids"},
        {"1 x\n1 2\n", "line 1: 'x' is not a vertex id"},
        {"x 1\n1 2\n", "line 1: 'x' is not a vertex id"},
        {"1 2\nfrom to\n", "line 2: 'from' is not"},
        {"a b\nb c\nc d\nd e\n", "line 4: 'd' is not"},
        {"1 2\n-3 4\n", "line 2: '-3' is not"},
        {"1 2\n3 4.5\n", "line 2: '4.5' is not"},
        {"1;2\n1.000;4\n", "line 2: '1.000' is not"},
        {"1 2\n3 1.2E+11\n", "line 2: '1.2E+11' is not"},
        {"1 2\n3 18446744073709551616\n", "line 2: '18446744073709551616' is not"},
        {"1,2\n3,,4\n", "line 2: an edge needs two vertex ids"},
        {"1\t2\t9\n3\t\t4\n", "line 2: an edge needs two vertex ids"},
        {"1;2\n1,234;56\n", "line 2: the separators differ"},
        {"1;2\n56;1 234\n", "line 2: the separators differ"},
        {"1 2\n\"3 4\n", "line 2: '\"3' is not"},
        {"BZh91AY&SY", "bzip2"},
    };
    for (size_t i = 0; i < LENGTH(files); i++)
        expect(files[i][0], strlen(files[i][0]), files[i][1]);
    expect("1 2\n3\0 4\n", 9, "line 2: this is not text");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(spellings),
        cmocka_unit_test(a_self_loop_names_a_vertex_and_a_bipartite_graph_has_two_sides),
        cmocka_unit_test(utf16),
        cmocka_unit_test(gzip_whole_and_cut_short),
        cmocka_unit_test(refusals),
    };
    return cmocka_run_group_tests(tests, make_file, remove_file);
}
