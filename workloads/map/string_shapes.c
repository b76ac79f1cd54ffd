#include "workloads/map/string_shapes.h"

#include "workloads/random/random.h"

#include <glib.h>
#include <inttypes.h>
#include <math.h>

#define KEYS_FOR_A_MEAN 64
/* Beside the two copies of its text: where the first lies, twice for sorting, and its place. */
#define BYTES_PER_KEY 72

/* Each writes a key, and returns where it ends. */
typedef char *key_writer(char *at, uint64_t number);

/* Below `count`, and by about Zipf's law: a few hosts and names are common, and most are rare. */
static uint64_t draw_rank(struct random *random, double count) {
    return (uint64_t)pow(count, random_fraction(random)) - 1;
}

/* Two to four syllables, by the word's rank in one of several vocabularies. */
static char *write_word(char *at, uint64_t vocabulary, uint64_t rank) {
    static const char consonants[] = "bcdfghklmnprstvz", vowels[] = "aeiouaei";
    uint64_t bits = random_derive(vocabulary, rank);
    for (uint64_t syllables = 2 + (bits >> 32) % 3; syllables > 0; syllables--, bits >>= 7) {
        *at++ = consonants[bits % 16];
        *at++ = vowels[bits / 16 % 8];
    }
    return at;
}

static char *write_number(char *at, uint64_t number) {
    return at + g_snprintf(at, sizeof "18446744073709551615", "%" PRIu64, number);
}

/* https://www.HOST.example/SECTION/.../WORD-WORD-NUMBER, where each host has its own sections. */
static char *write_url(char *at, uint64_t number) {
    enum {
        HOSTS = 100000,
        SECTIONS = 30,
        WORDS = 50000,
        MOST_SECTIONS = 3
    };
    struct random random = random_seeded(number);
    uint64_t folder = draw_rank(&random, HOSTS);
    at = g_stpcpy(write_word(g_stpcpy(at, "https://www."), 0, folder), ".example/");
    for (uint64_t depth = 1 + random_below(&random, MOST_SECTIONS); depth > 0; depth--) {
        folder = random_derive(folder, draw_rank(&random, SECTIONS));
        at = g_stpcpy(write_word(at, 1, folder), "/");
    }
    for (int word = 0; word < 2; word++)
        at = g_stpcpy(write_word(at, 2, draw_rank(&random, WORDS)), "-");
    return write_number(at, number);
}

/* Version 4, as text. All 64 bits of one hash are in it. */
static char *write_uuid(char *at, uint64_t number) {
    uint64_t own = random_hash(number), other = random_hash(own);
    return at + g_snprintf(at, LONGEST_MADE_UP_KEY,
                           "%08" PRIx64 "-%04" PRIx64 "-4%03" PRIx64 "-%04" PRIx64 "-%012" PRIx64,
                           own >> 32, own >> 16 & 0xffff, other & 0xfff,
                           0x8000 | (other >> 12 & 0x3fff), own << 48 >> 16 | other >> 32);
}

/* NAME.NAMENUMBER@HOST.example */
static char *write_email(char *at, uint64_t number) {
    enum {
        GIVEN_NAMES = 5000,
        FAMILY_NAMES = 100000,
        HOSTS = 10000
    };
    struct random random = random_seeded(number);
    at = g_stpcpy(write_word(at, 3, draw_rank(&random, GIVEN_NAMES)), ".");
    at = g_stpcpy(write_number(write_word(at, 4, draw_rank(&random, FAMILY_NAMES)), number), "@");
    return g_stpcpy(write_word(at, 0, draw_rank(&random, HOSTS)), ".example");
}

/* "user" and the magnitude of the number's FNV-1a hash, as a signed number. */
static char *write_ycsb_key(char *at, uint64_t number) {
    uint64_t hash = 0xcbf29ce484222325;
    for (unsigned byte = 0; byte < sizeof number; byte++)
        hash = (hash ^ (number >> CHAR_BIT * byte & UINT8_MAX)) * 0x100000001b3;
    return write_number(g_stpcpy(at, "user"), hash >> 63 ? -hash : hash);
}

/* The empty key; and behind a long prefix, all strings of four bytes, from the shortest on. So each
 * key's prefixes are keys too. */
static char *write_nested(char *at, uint64_t number) {
    static const char bytes[] = {'\0', 'a', '\x80', '\xff'};
    if (number == 0)
        return at;
    at = g_stpcpy(at, "https://example.org/a/long/path/that/all/keys/share/");
    for (uint64_t rest = number - 1; rest > 0; rest = (rest - 1) / sizeof bytes)
        *at++ = bytes[(rest - 1) % sizeof bytes];
    return at;
}

static key_writer *const writers[] = {[URLS] = write_url,
                                      [UUIDS] = write_uuid,
                                      [EMAILS] = write_email,
                                      [YCSB_KEYS] = write_ycsb_key,
                                      [NESTED] = write_nested};

bool string_shape_generate(struct string_table *table, enum key_shape shape, uint64_t count,
                           struct error *error) {
    *table = (struct string_table){0};
    // NOLINTBEGIN(clang-analyzer-unix.Malloc): the analyzer overlooks g_autofree
    g_autofree struct contend_bytes *keys = g_try_new(struct contend_bytes, count);
    /* Only what is written takes memory. */
    g_autofree char *text = g_try_malloc_n(count + 1, LONGEST_MADE_UP_KEY);
    if (!keys || !text)
        return failure(error, "there is no memory for %" PRIu64 " keys", count);
    char *at = text;
    for (uint64_t number = 0; number < count; number++) {
        char *end = writers[shape](at, number);
        keys[number] = (struct contend_bytes){at, (size_t)(end - at)};
        at = end;
    }
    return string_table_build(table, keys, count, error);
}
// NOLINTEND(clang-analyzer-unix.Malloc)

double string_shape_bytes(enum key_shape shape) {
    char key[LONGEST_MADE_UP_KEY];
    double bytes = 0;
    for (uint64_t i = 0; i < KEYS_FOR_A_MEAN; i++)
        bytes += (double)(writers[shape](key, (uint32_t)random_hash(i)) - key);
    return 2 * bytes / KEYS_FOR_A_MEAN + BYTES_PER_KEY;
}
