// Watches the ports, and writes the trace that docs/maintainers/boards.md describes.
#include <endian.h>

#include "sim.h"

static FILE *trace;
static uint8_t levels[MOST_BANKS], active[MOST_BANKS];

void pins_trace(uint8_t tag, uint8_t value) {
    uint64_t record = htole64(avr->cycle << 16 | tag << 8 | value);
    if (trace && fwrite_unlocked(&record, sizeof record, 1, trace) != 1) fail("writing the trace");
}

void pins_flush(void) {
    pins_trace(TRACE_TIME, 0);
    if (trace) fflush(trace);
}

// A pin that is not an output counts as low.
static void look_at(int bank) {
    uint16_t port = options.model->ports[bank];
    uint8_t now = avr->data[port] & avr->data[port - 1];
    if (now == levels[bank]) return;
    active[bank] |= now ^ levels[bank];
    levels[bank] = now;
    pins_trace(bank | (avr->sreg[S_I] ? TRACE_INTERRUPTS_ON : 0), now);
}

static void write_register(avr_t *unused, avr_io_addr_t address, uint8_t value, void *bank) {
    (void)unused;
    avr->data[address] = value;
    look_at((intptr_t)bank);
}

void pins_attach(void) {
    if (options.trace && !(trace = fopen(options.trace, "wb"))) fail(options.trace);
    for (intptr_t bank = 0; bank < MOST_BANKS && options.model->ports[bank]; bank++) {
        // The direction register lies just below the port.
        for (int address = options.model->ports[bank] - 1; address <= options.model->ports[bank]; address++) {
            avr->io[AVR_DATA_TO_IO(address)].w.c = write_register;
            avr->io[AVR_DATA_TO_IO(address)].w.param = (void *)bank;
        }
    }
}

void pins_reset(void) {
    pins_trace(TRACE_RESET, 0);
    for (int bank = 0; bank < MOST_BANKS && options.model->ports[bank]; bank++) {
        avr->data[options.model->ports[bank]] = avr->data[options.model->ports[bank] - 1] = 0;
        look_at(bank);
    }
}

void pins_print_active(FILE *out) {
    uint64_t ports = 0;
    for (int pin = 0, port = 1; pin < 8 * MOST_BANKS; pin++) {
        if (options.model->masks[pin / 8] >> pin % 8 & 1) ports |= (uint64_t)(active[pin / 8] >> pin % 8 & 1) << port++;
    }
    for (int bank = 0; bank < MOST_BANKS; bank++) active[bank] = 0;

    if (!ports) fputs(" none", out);
    for (int port = 1; port <= 8 * MOST_BANKS; port++) {
        bool before = ports >> (port - 1) & 1, after = ports >> (port + 1) & 1;
        if (ports >> port & 1 && !(before && after)) fprintf(out, "%c%d", before ? '-' : ' ', port);
    }
}
