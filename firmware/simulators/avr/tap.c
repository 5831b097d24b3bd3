// Reads just enough of the link (docs/maintainers/link.md) to count frames and to know whose turn it is.
#include "sim.h"

enum { SHOW = 0x03, LOAD = 0x04, STATUS = 0x82 };
enum { KIND, NUMBER, WINDOW, PENDING, FIELDS };

// The first bytes of a message, with COBS undone.
struct reader {
    uint8_t fields[FIELDS];
    int count;
    int left_in_block;
    bool begun;
};

unsigned long tap_frames;

static bool is_frame[256];
static uint8_t last_sent, heard, window, pending;

// True at the end of a message, when `fields` holds its start.
static bool read_byte(struct reader *reader, uint8_t byte) {
    if (byte == 0) {
        bool whole = reader->count == FIELDS;
        reader->count = reader->left_in_block = reader->begun = 0;
        return whole;
    }
    bool is_length = reader->left_in_block == 0;
    reader->left_in_block = (is_length ? byte : reader->left_in_block) - 1;
    if (reader->begun && reader->count < FIELDS) reader->fields[reader->count++] = is_length ? 0 : byte;
    reader->begun = true;
    return false;
}

void tap_from_host(uint8_t byte) {
    static struct reader message;
    if (!read_byte(&message, byte)) return;
    last_sent = message.fields[NUMBER];
    is_frame[last_sent] = message.fields[KIND] == SHOW || message.fields[KIND] == LOAD;
    tap_frames += is_frame[last_sent];
}

void tap_to_host(uint8_t byte) {
    static struct reader message;
    if (!read_byte(&message, byte) || message.fields[KIND] != STATUS) return;
    heard = message.fields[NUMBER];
    window = message.fields[WINDOW];
    pending = message.fields[PENDING];
}

bool tap_host_may_send(long most) {
    int in_flight = pending;
    for (uint8_t number = last_sent; number != heard; number--) in_flight += is_frame[number];
    return in_flight < window && in_flight < most;
}
