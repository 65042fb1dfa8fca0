/* Reads commands as numbers from standard input, calls the reference encoder, and prints each result as a line. */
#include <stdio.h>
#include <stdlib.h>

#include "stator.h"

enum { ENCODE, RING_INIT, RING_PUBLISH, RING_READ };

static long long next(void)
{
    long long number;
    if (scanf("%lld", &number) != 1) exit(0);
    return number;
}

static void print_hex(const uint8_t *bytes, size_t length)
{
    while (length-- > 0) printf("%02X", *bytes++);
    puts("");
}

static uint8_t frame[STATOR_MAX_FRAME_BYTES];
static size_t length;

static void encode(void)
{
    static stator_channel channels[STATOR_MAX_CHANNELS + 1];
    static int32_t samples[(STATOR_MAX_CHANNELS + 1) * (STATOR_MAX_SAMPLES + 1)];
    stator_stream stream;
    const size_t capacity = next();
    const uint32_t boot_id = next();
    const uint32_t rate = next();
    stator_init(&stream, boot_id, rate, channels, next());
    stator_skip(&stream, next());
    const uint64_t clock_us = next();
    stream.status = next();
    stream.link_quality = next();
    stream.supply_mv = next();
    stream.temperature_deci_c = next();
    const uint16_t count = next();
    for (int c = 0; c < stream.channel_count; c++) {
        channels[c].width = next();
        channels[c].flags = next();
        channels[c].exponent = next();
        channels[c].unit = next();
        channels[c].full_scale = next();
        for (int i = 0; i < count; i++) samples[i * stream.channel_count + c] = next();
    }
    length = stator_encode(&stream, clock_us, samples, count, frame, capacity);
    print_hex(frame, length);
}

int main(void)
{
    static uint8_t storage[2 * 65536];
    uint8_t data[250];
    stator_ring ring = {0};
    for (;;) {
        const int command = next();
        if (command == ENCODE) {
            encode();
        } else if (command == RING_PUBLISH) {
            printf("%d\n", stator_ring_publish(&ring, frame, length));
        } else {
            const uint16_t first = next();
            const uint16_t second = next();
            if (command == RING_INIT) {
                printf("%d\n", stator_ring_init(&ring, 1, storage, first, second));
                continue;
            }
            const uint8_t exception = stator_ring_read(&ring, first, second, data);
            if (exception) printf("exception %d\n", exception);
            else print_hex(data, 2 * second);
        }
    }
}
