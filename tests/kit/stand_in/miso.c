/* Gives the stand-in for spidev a MISO pin. Preload it before spi.so.
 *
 * Each transfer that listens goes to the test's model of a strand, on the socket $STAND_IN_MISO, as
 * its clock, its length and its bytes. The answer is the time that it took and the bytes heard. The
 * monotonic clock moves by that time alone, so what the program measures is exact. */

#define _GNU_SOURCE
#include <dlfcn.h>
#include <linux/spi/spidev.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/un.h>
#include <time.h>
#include <unistd.h>

static uint64_t bus_time_ns;

int clock_gettime(clockid_t clock, struct timespec *time) {
    if (clock != CLOCK_MONOTONIC) return syscall(SYS_clock_gettime, clock, time);
    *time = (struct timespec){bus_time_ns / 1000000000, bus_time_ns % 1000000000};
    return 0;
}

static int model(void) {
    static int fd = -1;
    if (fd < 0) {
        struct sockaddr_un address = {.sun_family = AF_UNIX};
        strncpy(address.sun_path, getenv("STAND_IN_MISO"), sizeof address.sun_path - 1);
        fd = socket(AF_UNIX, SOCK_STREAM, 0);
        if (connect(fd, (struct sockaddr *)&address, sizeof address) < 0) abort();
    }
    return fd;
}

static void put(const void *bytes, size_t len) {
    if (send(model(), bytes, len, 0) != (ssize_t)len) abort();
}

static void get(void *bytes, size_t len) {
    if (recv(model(), bytes, len, MSG_WAITALL) != (ssize_t)len) abort();
}

int ioctl(int fd, unsigned long request, ...) {
    va_list arguments;
    va_start(arguments, request);
    const struct spi_ioc_transfer *message = va_arg(arguments, void *);
    va_end(arguments);

    int (*spidev)(int, unsigned long, ...) = dlsym(RTLD_NEXT, "ioctl");
    int result = spidev(fd, request, message);
    if ((uint32_t)request != SPI_IOC_MESSAGE(1) || result < 0 || !message->rx_buf) return result;

    uint64_t took_ns;
    put((uint32_t[]){message->speed_hz, message->len}, 2 * sizeof(uint32_t));
    put((void *)(uintptr_t)message->tx_buf, message->len);
    get(&took_ns, sizeof took_ns);
    get((void *)(uintptr_t)message->rx_buf, message->len);
    bus_time_ns += took_ns;
    return result;
}
