/* Under LD_PRELOAD, kills the node just before the store's thread makes its Nth change to the disk,
 * where N is $KILL_AT_STEP. A write is cut in the middle. */

#define _GNU_SOURCE
#include <dlfcn.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <unistd.h>

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))

static int is_last_step(void) {
    static int steps;
    char thread[16] = "";
    prctl(PR_GET_NAME, thread);
    const char *last = getenv("KILL_AT_STEP");
    return last && strcmp(thread, "store") == 0 && ++steps == atoi(last);
}

#define STEP(name, parameters, arguments)            \
    int name parameters {                            \
        if (is_last_step()) kill(getpid(), SIGKILL); \
        return REAL(name) arguments;                 \
    }

STEP(fchmod, (int fd, mode_t mode), (fd, mode))
STEP(chmod, (const char *path, mode_t mode), (path, mode))
STEP(mkdir, (const char *path, mode_t mode), (path, mode))
STEP(fsync, (int fd), (fd))
STEP(rename, (const char *from, const char *to), (from, to))
STEP(unlink, (const char *path), (path))

ssize_t write(int fd, const void *bytes, size_t len) {
    struct stat file;
    if (fd > STDERR_FILENO && fstat(fd, &file) == 0 && S_ISREG(file.st_mode) && is_last_step()) {
        REAL(write)(fd, bytes, len / 2);
        kill(getpid(), SIGKILL);
    }
    return REAL(write)(fd, bytes, len);
}
