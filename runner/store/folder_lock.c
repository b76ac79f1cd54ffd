#include "runner/store/folder_lock.h"

#include <errno.h>
#include <fcntl.h>
#include <glib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

/* A holder removes the file before it lets go, so a lock on a removed file guards nothing. */
static bool is_still_there(int file, const char *path) {
    struct stat held, named;
    return fstat(file, &held) == 0 && stat(path, &named) == 0 && held.st_ino == named.st_ino;
}

/* A file is locked and not the folder itself, since NFS locks only what is open for writing. */
bool folder_lock_take(struct folder_lock *lock, const char *folder, struct error *error) {
    g_autofree char *path = g_build_filename(folder, ".lock", NULL);
    for (;;) {
        int file = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
        if (file < 0)
            return failure(error, "cannot write to the output folder %s: %s", folder,
                           strerror(errno));
        int cause = flock(file, LOCK_EX | LOCK_NB) == 0 ? 0 : errno;
        if (cause == EWOULDBLOCK) {
            close(file);
            return failure(error, "another run is writing to %s; wait, or choose another --output",
                           folder);
        }
        /* Any other failure means a file system without locks, which is no reason not to run. */
        if (cause || is_still_there(file, path)) {
            *lock = (struct folder_lock){g_steal_pointer(&path), file};
            return true;
        }
        close(file);
    }
}

void folder_lock_release(struct folder_lock *lock) {
    if (!lock->path)
        return;
    unlink(lock->path);
    close(lock->file);
    g_clear_pointer(&lock->path, g_free);
}
