// Runs a real firmware image in simavr, behind a pseudo-terminal that the node opens as a board.
#include <errno.h>
#include <getopt.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include <sim_elf.h>

#include "sim.h"

#define SERVE_CYCLES (CYCLES_PER_MS / 2)
#define FLUSH_CYCLES (20 * CYCLES_PER_MS)
// The chip's own delay after a reset, before the boot loader runs.
#define START_UP_CYCLES (65 * CYCLES_PER_MS)
// After one byte, a Mega's boot loader waits for this much silence.
#define LINGER_CYCLES (9000 * CYCLES_PER_MS)

static const char USAGE[] =
    "Usage: firmware/simulators/avr/run mega2560|uno [OPTIONS]\n"
    "Runs the real firmware on a simulated board. Use the path that it prints as an output's `device`.\n"
    "SIGUSR1 presses the reset button.\n"
    "\n"
    "  --device PATH      also make PATH a link to the board, as udev would\n"
    "  --bridge NAME      the USB bridge: a genuine board's 16u2 (the default), or a ch340 or ft232r,\n"
    "                     which send bytes back to back\n"
    "  --trace FILE       record every change of a pin\n"
    "  --boot-ms N        how long the boot loader ignores the host after a reset (1000)\n"
    "  --corrupt N        change one byte in N, in each direction\n"
    "  --unplug-after N   exit when N bytes have come from the host\n"
    "  --lockstep N       stop the clock while the host may send a frame and has fewer than N in flight\n";

static const struct model MODELS[] = {
    {"mega2560", "atmega2560", 25, true, {0x22, 0x25, 0x28, 0x31, 0x108, 0x10B}, {0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF}},
    {"uno", "atmega328p", 18, false, {0x25, 0x28, 0x2B}, {0x3F, 0x3F, 0xFC}},
};

static const struct bridge BRIDGES[] = {
    // Its loop moves one byte a turn, from an endpoint with one buffer. A 4.1 ms timer sends replies.
    {"16u2", 245, CYCLES_PER_MS / 20, 41 * CYCLES_PER_MS / 10, 128},
    {"ch340", 0, 0, 41 * CYCLES_PER_MS / 10, 0},
    // As it is once the host has asked for low latency. Otherwise it holds a reply for 16 ms.
    {"ft232r", 0, 0, CYCLES_PER_MS, 0},
};

struct options options = {.bridge = &BRIDGES[0], .boot_ms = 1000};
avr_t *avr;

static volatile sig_atomic_t stopping, reset_pressed;
static avr_cycle_count_t reset_at, booting_until;

void fail(const char *what) {
    fprintf(stderr, "simulator: %s: %s\n", what, strerror(errno));
    exit(1);
}

static _Noreturn void usage(int status) {
    fputs(USAGE, status ? stderr : stdout);
    exit(status);
}

static long number(const char *text) {
    char *end;
    long value = strtol(text, &end, 10);
    if (end == text || *end || value < 0) usage(2);
    return value;
}

static const struct bridge *bridge_named(const char *name) {
    for (size_t i = 0; i < sizeof BRIDGES / sizeof *BRIDGES; i++) {
        if (!strcmp(name, BRIDGES[i].name)) return &BRIDGES[i];
    }
    usage(2);
}

static void read_options(int argc, char **argv) {
    static const struct option known[] = {
        {"image", required_argument, NULL, 'i'},    {"device", required_argument, NULL, 'd'},
        {"trace", required_argument, NULL, 't'},    {"boot-ms", required_argument, NULL, 'b'},
        {"corrupt", required_argument, NULL, 'c'},  {"unplug-after", required_argument, NULL, 'u'},
        {"lockstep", required_argument, NULL, 'l'}, {"bridge", required_argument, NULL, 'r'},
        {"help", no_argument, NULL, 'h'},           {0},
    };
    for (int option; (option = getopt_long(argc, argv, "h", known, NULL)) != -1;) {
        switch (option) {
        case 'i': options.image = optarg; break;
        case 'd': options.device = optarg; break;
        case 't': options.trace = optarg; break;
        case 'b': options.boot_ms = number(optarg); break;
        case 'c': options.corrupt_one_in = number(optarg); break;
        case 'u': options.unplug_after = number(optarg); break;
        case 'l': options.lockstep = number(optarg); break;
        case 'r': options.bridge = bridge_named(optarg); break;
        default: usage(option == 'h' ? 0 : 2);
        }
    }
    for (size_t i = 0; optind == argc - 1 && i < sizeof MODELS / sizeof *MODELS; i++) {
        if (!strcmp(argv[optind], MODELS[i].name)) options.model = &MODELS[i];
    }
    if (!options.model || !options.image) usage(2);
}

static void stop_at_error(avr_t *unused, const int level, const char *format, va_list arguments) {
    (void)unused;
    if (level != LOG_ERROR) return;
    vfprintf(stderr, format, arguments);
    exit(1);
}

// keep_real_time does the sleeping.
static void skip_sleep(avr_t *unused, avr_cycle_count_t cycles) {
    (void)unused, (void)cycles;
}

static void load_board(void) {
    static elf_firmware_t firmware;
    avr_global_logger_set(stop_at_error);
    if (elf_read_firmware(options.image, &firmware)) fail(options.image);
    firmware.frequency = CYCLES_PER_SECOND;
    avr = avr_make_mcu_by_name(options.model->mcu);
    avr_init(avr);
    avr_load_firmware(avr, &firmware);
    avr->sleep = skip_sleep;
    uart_attach();
    pins_attach();
}

static void reset_board(void) {
    avr_cycle_count_t now = avr->cycle;
    avr_reset(avr);
    avr->cycle = now;
    uart_reset();
    pins_reset();
    bridge_restart();
    reset_at = now;
    booting_until = now + options.boot_ms * CYCLES_PER_MS;
}

static avr_cycle_count_t end_of_slice(avr_t *unused, avr_cycle_count_t when, void *param) {
    (void)unused, (void)when, (void)param;
    return 0;
}

static void run_slice(void) {
    avr_cycle_count_t end = avr->cycle + SERVE_CYCLES;
    if (avr->cycle < booting_until) {
        unsigned long bytes = bridge_bytes_from_host;
        avr->cycle = end;
        avr_cycle_timer_process(avr);
        bool was_heard = bytes != bridge_bytes_from_host && end > reset_at + START_UP_CYCLES;
        if (was_heard && options.model->boot_loader_lingers) booting_until = end + LINGER_CYCLES;
        return;
    }
    // A sleeping chip skips to the next timer.
    avr_cycle_timer_register(avr, SERVE_CYCLES, end_of_slice, NULL);
    while (avr->cycle < end) {
        avr->run(avr);
        uart_interrupt_if_due();
        if (avr->state != cpu_Running && avr->state != cpu_Sleeping) {
            fprintf(stderr, "simulator: the firmware crashed at 0x%x\n", avr->pc);
            exit(1);
        }
    }
}

// Never runs ahead of the real clock, and never races to make up for time lost.
static void keep_real_time(void) {
    static int64_t offset_ns;
    const int64_t second = 1000000000, most_lag_ns = second / 100;
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    int64_t ahead_ns = offset_ns + (int64_t)avr->cycle * 125 / 2 - (now.tv_sec * second + now.tv_nsec);
    if (ahead_ns < -most_lag_ns) offset_ns -= ahead_ns;
    if (ahead_ns > 0) usleep(ahead_ns / 1000);
}

static void print_second(void) {
    static unsigned long frames_before;
    fprintf(stderr, "%4lu s: %lu frames from the node, %lu overruns so far, data on ports",
            (unsigned long)(avr->cycle / CYCLES_PER_SECOND), tap_frames - frames_before, uart_overruns);
    pins_print_active(stderr);
    fputc('\n', stderr);
    frames_before = tap_frames;
}

static void on_signal(int number) {
    if (number == SIGUSR1) reset_pressed = true;
    else stopping = true;
}

static void plug_in(void) {
    const char *terminal = bridge_open();
    struct stat old;
    if (options.device) {
        // Only a link is replaced: anything else there is not ours.
        if (!lstat(options.device, &old) && S_ISLNK(old.st_mode)) unlink(options.device);
        if (symlink(terminal, options.device)) fail(options.device);
    }
    printf("%s\n", options.device ? options.device : terminal);
    fflush(stdout);
}

int main(int argc, char **argv) {
    read_options(argc, argv);
    signal(SIGINT, on_signal);
    signal(SIGTERM, on_signal);
    signal(SIGUSR1, on_signal);
    load_board();
    reset_board();
    plug_in();

    while (!stopping && !(options.unplug_after && bridge_bytes_from_host >= (unsigned long)options.unplug_after)) {
        avr_cycle_count_t before = avr->cycle;
        // Opening the device raises DTR, which resets an Arduino.
        if (bridge_serve() || reset_pressed) {
            reset_pressed = false;
            reset_board();
        }
        run_slice();
        if (avr->cycle / FLUSH_CYCLES != before / FLUSH_CYCLES) pins_flush();
        if (avr->cycle / CYCLES_PER_SECOND != before / CYCLES_PER_SECOND) print_second();
        keep_real_time();
    }
    pins_flush();
    if (options.device) unlink(options.device);
    return 0;
}
