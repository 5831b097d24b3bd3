// The board's USB serial bridge: bytes go in no faster than it and the baud rate allow, and
// replies are held for a while.
#include <asm/termbits.h>
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/inotify.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

#include "sim.h"

// A USB frame.
#define HOST_DELAY_CYCLES CYCLES_PER_MS
#define PACKET_LEN 64
// How long the clock stops for a host that is due to send, in real time. A host with nothing new
// to send gives a Mega little more than this to answer.
#define LOCKSTEP_PATIENCE_MS 900
#define BAUD_TOLERANCE_PERCENT 3
#define QUEUE_LEN 32768u

struct queue {
    struct {
        avr_cycle_count_t due;
        uint8_t byte;
    } slots[QUEUE_LEN];
    unsigned in, out;
};

unsigned long bridge_bytes_from_host;

static struct queue to_board, to_host, kept;
static int terminal, openings;
static bool host_is_there;
static unsigned host_baud = 1000000;
static avr_cycle_count_t line_free_at;

static void push(struct queue *queue, uint8_t byte, avr_cycle_count_t due) {
    if (queue->in - queue->out == QUEUE_LEN) return;
    queue->slots[queue->in % QUEUE_LEN].byte = byte;
    queue->slots[queue->in++ % QUEUE_LEN].due = due;
}

// When the next byte is due, or 0 if there is none.
static avr_cycle_count_t next_due(const struct queue *queue) {
    return queue->in == queue->out ? 0 : queue->slots[queue->out % QUEUE_LEN].due;
}

static bool pop_if_due(struct queue *queue, uint8_t *byte) {
    if (!next_due(queue) || next_due(queue) > avr->cycle) return false;
    *byte = queue->slots[queue->out++ % QUEUE_LEN].byte;
    return true;
}

// What the cable and a mismatch of baud rates make of a byte. random() is seeded, so runs repeat.
static uint8_t over_the_wire(uint8_t byte) {
    if (labs((long)host_baud - (long)uart_baud()) * 100 > (long)host_baud * BAUD_TOLERANCE_PERCENT) {
        return byte ? 0xFF << (random() % 8) : 0;
    }
    if (options.corrupt_one_in && random() % options.corrupt_one_in == 0) return byte ^ (1 + random() % 255);
    return byte;
}

static avr_cycle_count_t deliver_to_board(avr_t *unused, avr_cycle_count_t when, void *param) {
    (void)unused, (void)when, (void)param;
    uint8_t byte;
    while (pop_if_due(&to_board, &byte)) {
        uart_receive(over_the_wire(byte));
        bridge_bytes_from_host++;
    }
    return next_due(&to_board);
}

void bridge_restart(void) {
    uint8_t lost;
    while (pop_if_due(&to_board, &lost)) continue;
    if (next_due(&to_board)) avr_cycle_timer_register(avr, next_due(&to_board) - avr->cycle, deliver_to_board, NULL);
}

void bridge_from_board(uint8_t byte) {
    push(&to_host, over_the_wire(byte), avr->cycle + options.bridge->reply_cycles);
}

static void read_from_host(void) {
    uint8_t bytes[4096];
    if (QUEUE_LEN - (to_board.in - to_board.out) < sizeof bytes) return;
    ssize_t count = read(terminal, bytes, sizeof bytes);
    if (count <= 0) return;

    struct termios2 settings;
    if (ioctl(terminal, TCGETS2, &settings) == 0 && settings.c_ospeed) host_baud = settings.c_ospeed;
    bool was_idle = !next_due(&to_board);
    if (line_free_at < avr->cycle + HOST_DELAY_CYCLES) line_free_at = avr->cycle + HOST_DELAY_CYCLES;
    long byte_cycles = 10 * CYCLES_PER_SECOND / host_baud, bridge_cycles = options.bridge->byte_cycles;
    for (ssize_t i = 0; i < count; i++) {
        // When the line is the slower, the bridge's own buffer hides its waits.
        if (bridge_cycles <= byte_cycles) line_free_at += byte_cycles;
        else line_free_at += bridge_cycles + (i % PACKET_LEN ? 0 : options.bridge->packet_cycles);
        push(&to_board, bytes[i], line_free_at);
        tap_from_host(bytes[i]);
    }
    if (was_idle) bridge_restart();
}

static void write_to_host(void) {
    uint8_t bytes[256];
    size_t count = 0;
    while (host_is_there && count < sizeof bytes && pop_if_due(&kept, &bytes[count])) count++;
    for (uint8_t byte; count < sizeof bytes && pop_if_due(&to_host, &byte);) {
        tap_to_host(byte);
        if (host_is_there) bytes[count++] = byte;
        else if (kept.in - kept.out < options.bridge->kept_bytes) push(&kept, byte, avr->cycle);
    }
    // As on a real bridge, what the host does not read is lost.
    if (count && write(terminal, bytes, count) < 0) return;
}

static short poll_host(int wait_ms) {
    struct pollfd host = {.fd = terminal, .events = POLLIN};
    return poll(&host, 1, wait_ms) > 0 ? host.revents : 0;
}

// Whether the host has opened the device with nobody else holding it, which raises DTR. The
// events are queued, so even a short closing is seen on a busy machine.
static bool was_opened(void) {
    static int holders;
    bool opened = false;
    for (struct inotify_event event; read(openings, &event, sizeof event) == sizeof event;) {
        if (event.mask & IN_OPEN) opened |= holders++ == 0;
        if (event.mask & IN_CLOSE && holders > 0) holders--;
    }
    // Two closings in a row may come as one event.
    if (!opened && poll_host(0) & POLLHUP) holders = 0;
    return opened;
}

static int64_t real_ms(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * (int64_t)1000 + now.tv_nsec / 1000000;
}

// A host that misses its turn is not waited for again until it sends a frame.
static void wait_for_host(void) {
    static unsigned long given_up_at_frame = -1;
    int64_t deadline_ms = real_ms() + LOCKSTEP_PATIENCE_MS;
    while (tap_frames != given_up_at_frame && tap_host_may_send(options.lockstep)) {
        int64_t left_ms = deadline_ms - real_ms();
        if (poll_host(left_ms > 0 ? left_ms : 0) == POLLIN) read_from_host();
        else given_up_at_frame = tap_frames;
    }
}

bool bridge_serve(void) {
    bool opened = was_opened();
    // What was kept comes a USB frame later, when the host has emptied its own buffer.
    if (opened && next_due(&kept)) kept.slots[kept.out % QUEUE_LEN].due = avr->cycle + HOST_DELAY_CYCLES;
    short events = poll_host(0);
    host_is_there = !(events & POLLHUP);
    write_to_host();
    if (events & POLLIN) read_from_host();
    if (options.lockstep) wait_for_host();
    return opened;
}

const char *bridge_open(void) {
    terminal = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK);
    if (terminal < 0 || grantpt(terminal) || unlockpt(terminal)) fail("opening a pseudo-terminal");
    const char *name = ptsname(terminal);
    // Only a terminal that has been opened once reports that nobody has it open.
    close(open(name, O_RDWR | O_NOCTTY));
    openings = inotify_init1(IN_NONBLOCK);
    if (openings < 0 || inotify_add_watch(openings, name, IN_OPEN | IN_CLOSE) < 0) fail("watching the terminal");
    return name;
}
