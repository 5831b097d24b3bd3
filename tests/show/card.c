/* A sound card for the real ALSA library, as an I/O plug-in. Its clock runs $CARD_PPM fast, its
 * pointer moves in steps, it stops with an underrun when it has played all that it was given, and
 * what it plays is heard $CARD_LATENCY_MS later. All that happens is appended to $CARD_RECORDING. */

#define PIC
#include <alsa/asoundlib.h>
#include <alsa/pcm_external.h>
#include <stdint.h>
#include <time.h>

#define POINTER_STEP 64
#define FRAME_BYTES 4

enum event { PREPARED, STARTED, STOPPED, GIVEN };

/* `count` is the rate for PREPARED. For GIVEN, that many frames follow. */
struct record {
    uint64_t monotonic_ns;
    uint32_t event, count;
};

struct card {
    snd_pcm_ioplug_t io;
    int recording;
    double speed, latency;
    uint64_t started_ns, given;
};

static uint64_t now_ns(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * 1000000000ull + now.tv_nsec;
}

static void append(const struct card *card, const void *bytes, size_t length) {
    if (write(card->recording, bytes, length) != (ssize_t)length) abort();
}

static uint64_t record(const struct card *card, enum event event, uint32_t count) {
    struct record record = {now_ns(), event, count};
    append(card, &record, sizeof record);
    return record.monotonic_ns;
}

static int prepare(snd_pcm_ioplug_t *io) {
    struct card *card = io->private_data;
    card->started_ns = card->given = 0;
    record(card, PREPARED, io->rate);
    return 0;
}

static int start(snd_pcm_ioplug_t *io) {
    struct card *card = io->private_data;
    card->started_ns = record(card, STARTED, 0);
    return 0;
}

static int stop(snd_pcm_ioplug_t *io) {
    struct card *card = io->private_data;
    card->started_ns = 0;
    record(card, STOPPED, 0);
    return 0;
}

static snd_pcm_sframes_t pointer(snd_pcm_ioplug_t *io) {
    const struct card *card = io->private_data;
    if (!card->started_ns) return 0;
    uint64_t played = (now_ns() - card->started_ns) / 1e9 * card->speed * io->rate;
    return played >= card->given ? -EPIPE : (snd_pcm_sframes_t)(played - played % POINTER_STEP);
}

static int delay(snd_pcm_ioplug_t *io, snd_pcm_sframes_t *frames) {
    const struct card *card = io->private_data;
    snd_pcm_sframes_t played = pointer(io);
    if (played < 0) return played;
    *frames = card->given - played + card->latency * io->rate;
    return 0;
}

static snd_pcm_sframes_t transfer(snd_pcm_ioplug_t *io, const snd_pcm_channel_area_t *areas,
                                  snd_pcm_uframes_t offset, snd_pcm_uframes_t size) {
    struct card *card = io->private_data;
    record(card, GIVEN, size);
    append(card, (const char *)areas->addr + offset * FRAME_BYTES, size * FRAME_BYTES);
    card->given += size;
    return size;
}

static int close_card(snd_pcm_ioplug_t *io) {
    struct card *card = io->private_data;
    close(card->recording);
    free(card);
    return 0;
}

static const snd_pcm_ioplug_callback_t callbacks = {.prepare = prepare,
                                                    .start = start,
                                                    .stop = stop,
                                                    .pointer = pointer,
                                                    .delay = delay,
                                                    .transfer = transfer,
                                                    .close = close_card};

SND_PCM_PLUGIN_DEFINE_FUNC(stand_in) {
    (void)root, (void)conf;
    static const unsigned access = SND_PCM_ACCESS_RW_INTERLEAVED, format = SND_PCM_FORMAT_S16;
    struct card *card = calloc(1, sizeof *card);
    if (!card) abort();
    card->recording = open(getenv("CARD_RECORDING"), O_WRONLY | O_CREAT | O_APPEND, 0600);
    card->speed = 1 + atof(getenv("CARD_PPM")) / 1e6;
    card->latency = atof(getenv("CARD_LATENCY_MS")) / 1e3;
    card->io = (snd_pcm_ioplug_t){.version = SND_PCM_IOPLUG_VERSION,
                                  .name = "stand-in",
                                  .flags = SND_PCM_IOPLUG_FLAG_BOUNDARY_WA,
                                  .poll_fd = card->recording,
                                  .poll_events = POLLOUT,
                                  .callback = &callbacks,
                                  .private_data = card};
    snd_pcm_ioplug_t *io = &card->io;
    if (snd_pcm_ioplug_create(io, name, stream, mode) < 0) abort();
    snd_pcm_ioplug_set_param_list(io, SND_PCM_IOPLUG_HW_ACCESS, 1, &access);
    snd_pcm_ioplug_set_param_list(io, SND_PCM_IOPLUG_HW_FORMAT, 1, &format);
    snd_pcm_ioplug_set_param_minmax(io, SND_PCM_IOPLUG_HW_CHANNELS, 2, 2);
    snd_pcm_ioplug_set_param_minmax(io, SND_PCM_IOPLUG_HW_RATE, 8000, 48000);
    snd_pcm_ioplug_set_param_minmax(io, SND_PCM_IOPLUG_HW_PERIOD_BYTES, 1024, 1 << 17);
    snd_pcm_ioplug_set_param_minmax(io, SND_PCM_IOPLUG_HW_PERIODS, 2, 32);
    *pcmp = io->pcm;
    return 0;
}

SND_PCM_PLUGIN_SYMBOL(stand_in)
