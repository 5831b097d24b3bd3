// The silicon's UART: two received bytes, a third in the shift register, and an overrun when a
// fourth begins. simavr's own queues 64, which would hide every overrun.
#include <sim_interrupts.h>

#include "sim.h"

enum { UCSR0A = 0xC0, UCSR0B, UCSR0C, UBRR0L = 0xC4, UBRR0H, UDR0 };
enum { RECEIVED = 0x80, READY_TO_SEND = 0x20, OVERRUN = 0x08, DOUBLE_SPEED = 0x02 };
enum { INTERRUPT_ENABLED = 0x80, RECEIVER_ENABLED = 0x10 };
enum { HELD_BYTES = 2, BITS_A_BYTE = 10 };

unsigned long uart_overruns;

static uint8_t held[HELD_BYTES];
static int held_count;
static bool overran;
static avr_cycle_count_t sent_at;
static avr_int_vector_t *vector;

unsigned uart_baud(void) {
    unsigned divider = (avr->data[UBRR0H] << 8 | avr->data[UBRR0L]) + 1;
    return CYCLES_PER_SECOND / (avr->data[UCSR0A] & DOUBLE_SPEED ? 8 : 16) / divider;
}

static avr_cycle_count_t byte_cycles(void) {
    return BITS_A_BYTE * CYCLES_PER_SECOND / uart_baud();
}

// Called at a byte's stop bit. In a steady stream the next start bit follows at once and takes the
// shift register, so a third byte that finds no room is lost.
void uart_receive(uint8_t byte) {
    if (!(avr->data[UCSR0B] & RECEIVER_ENABLED)) return;
    if (held_count == HELD_BYTES) {
        overran = true;
        uart_overruns++;
        pins_trace(TRACE_OVERRUN, 0);
        return;
    }
    held[held_count++] = byte;
    if (avr->state == cpu_Sleeping && avr->data[UCSR0B] & INTERRUPT_ENABLED) avr->state = cpu_Running;
}

// The request lasts while a byte waits. simavr's is an event, so raise it only when it will be taken.
void uart_interrupt_if_due(void) {
    if (!held_count || !avr->sreg[S_I] || avr->interrupt_state || !(avr->data[UCSR0B] & INTERRUPT_ENABLED)) return;
    avr_raise_interrupt(avr, vector);
    avr_service_interrupts(avr);
    // simavr does not count the cycles that entering a handler takes.
    avr->cycle += 2 + avr->address_size;
}

static uint8_t read_status(avr_t *unused, avr_io_addr_t address, void *param) {
    (void)unused, (void)param;
    bool ready = avr->cycle + byte_cycles() >= sent_at;
    return (held_count ? RECEIVED : 0) | (ready ? READY_TO_SEND : 0) | (overran ? OVERRUN : 0) |
           (avr->data[address] & DOUBLE_SPEED);
}

static uint8_t read_data(avr_t *unused, avr_io_addr_t address, void *param) {
    (void)unused, (void)address, (void)param;
    uint8_t byte = held[0];
    held[0] = held[1];
    if (held_count) held_count--;
    overran = false;
    return byte;
}

static void write_data(avr_t *unused, avr_io_addr_t address, uint8_t byte, void *param) {
    (void)unused, (void)address, (void)param;
    sent_at = (sent_at > avr->cycle ? sent_at : avr->cycle) + byte_cycles();
    bridge_from_board(byte);
}

void uart_attach(void) {
    for (int address = UCSR0A; address <= UDR0; address++) {
        avr->io[AVR_DATA_TO_IO(address)].r.c = NULL;
        avr->io[AVR_DATA_TO_IO(address)].w.c = NULL;
    }
    avr->io[AVR_DATA_TO_IO(UCSR0A)].r.c = read_status;
    avr->io[AVR_DATA_TO_IO(UDR0)].r.c = read_data;
    avr->io[AVR_DATA_TO_IO(UDR0)].w.c = write_data;
    for (int i = 0; i < avr->interrupts.vector_count; i++) {
        if (avr->interrupts.vector[i]->vector == options.model->receive_vector) vector = avr->interrupts.vector[i];
    }
}

void uart_reset(void) {
    held_count = 0;
    overran = false;
    avr->data[UCSR0B] = 0;
}
