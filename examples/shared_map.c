/* One of Contend's maps in an ordinary program: four threads race to insert the same keys.
 *
 *     cc shared_map.c $(pkg-config --cflags --libs contend) -o shared_map
 */
#include <contend/library.h>
#include <contend/map.h>

#include <pthread.h>
#include <stdio.h>

enum {
    THREADS = 4,
    KEYS = 100000
};

struct worker {
    pthread_t thread;
    const struct contend_map *operations;
    void *map;
    unsigned inserted;
};

static void *insert_squares(void *argument) {
    struct worker *worker = argument;
    void *handle = contend_map_attach(worker->operations, worker->map);
    if (!handle)
        return NULL;
    for (uint64_t key = 0; key < KEYS; key++)
        worker->inserted += worker->operations->insert(handle, key, key * key) == CONTEND_YES;
    contend_map_detach(worker->operations, handle);
    return NULL;
}

int main(void) {
    const struct contend_map *operations = contend_find("skiplist-lockfree")->operations;
    void *map = operations->create(&(struct contend_map_options){0});
    if (!map)
        return 1;
    struct worker workers[THREADS];
    unsigned started = 0, inserted = 0;
    for (; started < THREADS; started++) {
        workers[started] = (struct worker){.operations = operations, .map = map};
        if (pthread_create(&workers[started].thread, NULL, insert_squares, &workers[started]) != 0)
            break;
    }
    for (unsigned i = 0; i < started; i++) {
        pthread_join(workers[i].thread, NULL);
        inserted += workers[i].inserted;
    }
    operations->destroy(map);
    printf("%u threads inserted %u keys between them\n", started, inserted);
    return inserted == KEYS ? 0 : 1;
}
