// Preloaded into the node, to log what a pseudo-terminal cannot show: each break, a request for
// low latency, and when each write and drain happens.
// A line of $LINE_SPY_LOG is a word and a time in nanoseconds.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <fcntl.h>
#include <linux/serial.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))
#define FT232R_CLOCK 24000000

static int line = -1, log_file = -1;

static void note(const char *event) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    if (log_file < 0) log_file = open(getenv("LINE_SPY_LOG"), O_WRONLY | O_CREAT | O_APPEND, 0600);
    dprintf(log_file, "%s %lld\n", event, now.tv_sec * 1000000000LL + now.tv_nsec);
}

int ioctl(int file, unsigned long request, ...) {
    va_list arguments;
    va_start(arguments, request);
    void *argument = va_arg(arguments, void *);
    va_end(arguments);
    if (request == TIOCSBRK || request == TIOCCBRK) {
        line = file;
        note(request == TIOCSBRK ? "break" : "mark");
    }
    // As an FT232R's driver does. The other settings must come back as they were given.
    struct serial_struct *serial = argument;
    if (request == TIOCGSERIAL) {
        *serial = (struct serial_struct){.flags = ASYNC_SKIP_TEST, .baud_base = FT232R_CLOCK};
        return 0;
    }
    if (request == TIOCSSERIAL) {
        if (serial->flags == (ASYNC_SKIP_TEST | ASYNC_LOW_LATENCY) && serial->baud_base == FT232R_CLOCK) note("low-latency");
        return 0;
    }
    return REAL(ioctl)(file, request, argument);
}

ssize_t write(int file, const void *bytes, size_t count) {
    if (file == line) note("write");
    return REAL(write)(file, bytes, count);
}

int tcdrain(int file) {
    if (file == line) note("drain");
    return REAL(tcdrain)(file);
}
