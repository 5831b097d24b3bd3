/* Stands in for the kernel's spidev, and for the files that describe a Pi, under LD_PRELOAD.
 *
 * Those paths are looked up below $STAND_IN_ROOT. A device is a plain file there, and each transfer
 * is appended to it as a `struct record` and the bytes. With $STAND_IN_WIRE_TIME set, a transfer
 * also takes as long as it would on the wire. */

#define _GNU_SOURCE
#include <dirent.h>
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/spi/spidev.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <time.h>
#include <unistd.h>

#define MOST_FILES 4096
#define USUAL_BUFSIZ 4096

struct record {
    uint64_t monotonic_ns;
    uint32_t hz, mode, len, unused;
};

static struct device {
    int is_open, has_wire_time;
    uint32_t hz, mode, bufsiz;
} devices[MOST_FILES];

static struct device *device_of(int fd) {
    return fd >= 0 && fd < MOST_FILES && devices[fd].is_open ? &devices[fd] : NULL;
}

static int starts_with(const char *path, const char *prefix) {
    return strncmp(path, prefix, strlen(prefix)) == 0;
}

static const char *moved(const char *path, char buffer[PATH_MAX]) {
    snprintf(buffer, PATH_MAX, "%s%s", getenv("STAND_IN_ROOT"), path);
    return buffer;
}

static uint32_t read_bufsiz(void) {
    char path[PATH_MAX];
    FILE *file = fopen(moved("/sys/module/spidev/parameters/bufsiz", path), "r");
    unsigned bufsiz = USUAL_BUFSIZ;
    if (file) {
        if (fscanf(file, "%u", &bufsiz) != 1) abort();
        fclose(file);
    }
    return bufsiz;
}

int open(const char *path, int flags, ...) {
    char buffer[PATH_MAX];
    va_list arguments;
    va_start(arguments, flags);
    mode_t mode = va_arg(arguments, mode_t);
    va_end(arguments);

    int is_device = starts_with(path, "/dev/spidev");
    if (is_device || starts_with(path, "/sys/module/spidev/") ||
        starts_with(path, "/proc/device-tree/") || starts_with(path, "/boot/"))
        path = moved(path, buffer);
    int fd = syscall(SYS_openat, AT_FDCWD, path, is_device ? flags | O_APPEND : flags, mode);
    if (is_device && fd >= 0 && fd < MOST_FILES)
        devices[fd] = (struct device){.is_open = 1,
                                      .has_wire_time = getenv("STAND_IN_WIRE_TIME") != NULL,
                                      .bufsiz = read_bufsiz()};
    return fd;
}

int open64(const char *path, int flags, ...) __attribute__((alias("open")));

/* olad finds its devices by listing /dev. */
DIR *opendir(const char *path) {
    char buffer[PATH_MAX];
    DIR *(*real)(const char *) = dlsym(RTLD_NEXT, "opendir");
    return real(strcmp(path, "/dev") == 0 ? moved(path, buffer) : path);
}

int close(int fd) {
    if (device_of(fd)) devices[fd].is_open = 0;
    return syscall(SYS_close, fd);
}

static ssize_t transfer(int fd, const void *bytes, size_t len, uint32_t hz) {
    const struct device *device = &devices[fd];
    if (len > device->bufsiz) {
        errno = EMSGSIZE;
        return -1;
    }
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    struct record record = {now.tv_sec * 1000000000ull + now.tv_nsec, hz ? hz : device->hz,
                            device->mode, len, 0};
    struct iovec parts[] = {{&record, sizeof record}, {(void *)bytes, len}};
    if (writev(fd, parts, 2) < 0) return -1;
    if (device->has_wire_time) usleep(8000000ull * len / record.hz);
    return len;
}

ssize_t write(int fd, const void *bytes, size_t len) {
    return device_of(fd) ? transfer(fd, bytes, len, 0) : syscall(SYS_write, fd, bytes, len);
}

int ioctl(int fd, unsigned long request, ...) {
    va_list arguments;
    va_start(arguments, request);
    void *argument = va_arg(arguments, void *);
    va_end(arguments);

    struct device *device = device_of(fd);
    if (!device) return syscall(SYS_ioctl, fd, request, argument);
    const struct spi_ioc_transfer *message = argument;
    switch ((uint32_t)request) {
    case SPI_IOC_WR_MODE:
        device->mode = *(uint8_t *)argument;
        return 0;
    case SPI_IOC_WR_MODE32:
        device->mode = *(uint32_t *)argument;
        return 0;
    case SPI_IOC_WR_MAX_SPEED_HZ:
        device->hz = *(uint32_t *)argument;
        return 0;
    case SPI_IOC_WR_BITS_PER_WORD:
        if (*(uint8_t *)argument == 8) return 0;
        break;
    case SPI_IOC_MESSAGE(1):
        return transfer(fd, (void *)(uintptr_t)message->tx_buf, message->len, message->speed_hz);
    }
    errno = EINVAL;
    return -1;
}
