#include "runner/installation/build_flags.h"

#include "runner/installation/build_facts.h"
#include "runner/installation/resources.h"

#include <string.h>

#define CPP_17 201703
#define UNINSTRUMENTED "-fno-sanitize=all -fno-lto"

void flags_add(GPtrArray *flags, const char *words) {
    g_auto(GStrv) split = g_strsplit(words, " ", -1);
    for (char **word = split; *word; word++)
        g_ptr_array_add(flags, g_strdup(*word));
}

static bool is_clang(const struct compiler *compiler) {
    return compiler_macro(compiler, "__clang__");
}

/* One list of flags serves sources in both languages, so each takes only its own standard. */
static void add_given(GPtrArray *flags, const GPtrArray *given, enum language language) {
    for (unsigned i = 0; given && i < given->len; i++) {
        const char *flag = given->pdata[i];
        if (!g_str_has_prefix(flag, "-std=") ||
            language == (strstr(flag, "++") ? LANGUAGE_CPP : LANGUAGE_C))
            g_ptr_array_add(flags, g_strdup(flag));
    }
}

/* What tunes our structures, such as -march=native, tunes their rival too. */
static void add_tuning(GPtrArray *flags) {
    g_auto(GStrv) ours = g_strsplit(build_flags, " ", -1);
    for (char **flag = ours; *flag; flag++)
        if (g_regex_match_simple("^-m(arch|cpu|tune)=", *flag, 0, 0))
            g_ptr_array_add(flags, g_strdup(*flag));
}

/* Each compiler leaves some accesses unannounced unless it is told otherwise. gcc expands the
 * library's functions only after it has instrumented the code. */
static void close_gaps(GPtrArray *flags, const struct compiler *compiler, enum language language) {
    static const char *const functions[] = {
        "memcmp", "bcmp",    "memcpy", "mempcpy", "memmove", "memset", "bzero",   "memchr",
        "strcmp", "strncmp", "strlen", "strcpy",  "stpcpy",  "strcat", "strncpy", "strncat"};
    if (is_clang(compiler)) {
        flags_add(flags, "-mllvm -tsan-instrument-read-before-write=1");
    } else {
        for (size_t i = 0; i < G_N_ELEMENTS(functions); i++)
            g_ptr_array_add(flags, g_strconcat("-fno-builtin-", functions[i], NULL));
        flags_add(flags, "-fno-optimize-strlen");
    }
    if (language == LANGUAGE_CPP) {
        flags_add(flags, "-include");
        g_ptr_array_add(flags, resource_data_file("check", "prelude.h"));
    }
}

static void add_instrumentation(GPtrArray *flags, const struct compiler *compiler) {
    flags_add(flags, UNINSTRUMENTED " -fsanitize=thread -U_FORTIFY_SOURCE");
    /* Old code synchronises through volatile, which would otherwise look like a data race. */
    if (is_clang(compiler))
        flags_add(flags, "-mllvm -tsan-distinguish-volatile=1");
    else if (compiler_macro(compiler, "__GNUC__") >= 11)
        flags_add(flags, "--param=tsan-distinguish-volatile=1");
    /* The shim can stand in for __tls_get_addr, but not for a descriptor. */
    bool has_dialects = !is_clang(compiler) || compiler_macro(compiler, "__clang_major__") >= 19;
    if (has_dialects && compiler_macro(compiler, "__x86_64__"))
        flags_add(flags, "-mtls-dialect=gnu");
    else if (!is_clang(compiler) && compiler_macro(compiler, "__aarch64__"))
        flags_add(flags, "-mtls-dialect=trad");
}

void flags_add_for_compiling(GPtrArray *flags, const struct compiler *compiler,
                             enum language language, enum build_kind kind, const GPtrArray *given) {
    flags_add(flags, kind == BUILD_TIMED ? "-O3 -DNDEBUG" : "-O2");
    /* With DWARF 5, addr2line 2.40 names the wrong file for code from a header. */
    flags_add(flags, "-gdwarf-4 -fPIC -pthread");
    if (kind == BUILD_TIMED)
        add_tuning(flags);
    /* Keeps the timed and the checking build, once loaded, from sharing C++'s inline variables. */
    if (kind != BUILD_SHIM)
        flags_add(flags, "-fvisibility=hidden");
    if (language == LANGUAGE_CPP && !is_clang(compiler))
        flags_add(flags, "-fno-gnu-unique");
    if (language == LANGUAGE_CPP && compiler_macro(compiler, "__cplusplus") < CPP_17)
        flags_add(flags, "-std=gnu++17");
    if (language == LANGUAGE_C)
        flags_add(flags, "-D_GNU_SOURCE=");
#ifdef CONTEND_CACHE_LINE
    flags_add(flags, "-DCONTEND_CACHE_LINE=" G_STRINGIFY(CONTEND_CACHE_LINE));
#endif
    add_given(flags, given, language);
    /* The timed build has shown the warnings. */
    if (kind != BUILD_TIMED)
        flags_add(flags, "-w");
    if (kind == BUILD_CHECKING) {
        add_instrumentation(flags, compiler);
        close_gaps(flags, compiler, language);
    }
    if (kind == BUILD_SHIM)
        flags_add(flags, UNINSTRUMENTED);
}

void flags_add_for_linking(GPtrArray *flags, const struct compiler *compiler, enum build_kind kind,
                           const GPtrArray *given) {
    flags_add(flags, "-shared -pthread");
    if (is_clang(compiler))
        flags_add(flags, "-Qunused-arguments");
    add_given(flags, given, LANGUAGE_NONE);
    /* Its calls must reach its own, instrumented copy of a template that a library has too. */
    if (kind != BUILD_TIMED)
        flags_add(flags, UNINSTRUMENTED " -Wl,-Bsymbolic-functions");
}

void flags_add_for_assembling(GPtrArray *flags, const struct compiler *compiler,
                              const GPtrArray *given) {
    if (is_clang(compiler))
        flags_add(flags, "-Qunused-arguments");
    add_given(flags, given, LANGUAGE_NONE);
    /* The text has its own debugging information. */
    flags_add(flags, UNINSTRUMENTED " -w -g0 -x assembler");
}

void flags_add_own_folders(GPtrArray *flags) {
    g_autofree char *headers = resource_header_folder();
    g_autofree char *structures = resource_data_folder("structures");
    g_ptr_array_add(flags, g_strconcat("-I", headers, NULL));
    g_ptr_array_add(flags, g_strconcat("-I", structures, NULL));
}
