// What the simulator's parts share. Time is in the AVR's cycles throughout.
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

#include <sim_avr.h>

#define CYCLES_PER_SECOND 16000000
#define CYCLES_PER_MS (CYCLES_PER_SECOND / 1000)
#define MOST_BANKS 6

struct model {
    const char *name;
    const char *mcu;
    int receive_vector;
    // Whether its boot loader stays while bytes keep coming.
    bool boot_loader_lingers;
    // The port registers, and which of their bits are the board's ports.
    uint16_t ports[MOST_BANKS];
    uint8_t masks[MOST_BANKS];
};

// The chip between the USB socket and the processor.
struct bridge {
    const char *name;
    // The least time for a byte to the board, and the wait after each USB packet of them.
    long byte_cycles, packet_cycles;
    // How long it holds a short reply.
    long reply_cycles;
    // How many of the board's bytes it keeps while the host has the port closed.
    unsigned kept_bytes;
};

struct options {
    const struct model *model;
    const struct bridge *bridge;
    const char *image;
    const char *device;
    const char *trace;
    long boot_ms;
    long corrupt_one_in;
    long unplug_after;
    long lockstep;
};

extern struct options options;
extern avr_t *avr;

_Noreturn void fail(const char *what);

// uart.c: the silicon's UART, in place of simavr's.
void uart_attach(void);
void uart_reset(void);
unsigned uart_baud(void);
void uart_receive(uint8_t byte);
void uart_interrupt_if_due(void);
extern unsigned long uart_overruns;

// bridge.c: the USB serial bridge and the cable, behind a pseudo-terminal.
const char *bridge_open(void);
// Moves bytes in both directions. True if the host has just opened the device.
bool bridge_serve(void);
void bridge_from_board(uint8_t byte);
void bridge_restart(void);
extern unsigned long bridge_bytes_from_host;

// tap.c: reads the link's headers as they pass.
void tap_from_host(uint8_t byte);
void tap_to_host(uint8_t byte);
// Whether the board's last status lets the host send a frame, with fewer than `most` in flight.
bool tap_host_may_send(long most);
extern unsigned long tap_frames;

// pins.c: watches the ports, and writes the trace.
enum trace_tag { TRACE_OVERRUN = 0x40, TRACE_RESET, TRACE_TIME, TRACE_INTERRUPTS_ON = 0x80 };
void pins_attach(void);
void pins_trace(uint8_t tag, uint8_t value);
void pins_flush(void);
void pins_reset(void);
// Prints the ports that have changed since the last call.
void pins_print_active(FILE *out);
