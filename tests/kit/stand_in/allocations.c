/* Counts a program's allocations, under LD_PRELOAD, in the eight bytes of the file $ALLOCATIONS.
 * The thread named in $ALLOCATIONS_IGNORE is left out. */

#include <fcntl.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>

void *__libc_malloc(size_t size);
void *__libc_calloc(size_t count, size_t size);
void *__libc_realloc(void *old, size_t size);

static uint64_t *counter;
static const char *ignored_thread;

__attribute__((constructor)) static void map_counter(void) {
    int fd = open(getenv("ALLOCATIONS"), O_RDWR);
    void *mapped = mmap(NULL, sizeof *counter, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    ignored_thread = getenv("ALLOCATIONS_IGNORE");
    if (mapped == MAP_FAILED || !ignored_thread) abort();
    counter = mapped;
}

static void count(void) {
    char thread[16] = "";
    prctl(PR_GET_NAME, thread);
    if (counter && strcmp(thread, ignored_thread) != 0)
        __atomic_fetch_add(counter, 1, __ATOMIC_RELAXED);
}

void *malloc(size_t size) {
    count();
    return __libc_malloc(size);
}

void *calloc(size_t items, size_t size) {
    count();
    return __libc_calloc(items, size);
}

void *realloc(void *old, size_t size) {
    count();
    return __libc_realloc(old, size);
}
