/* A stator in miniature: one second of torque and speed at 1 kHz, as frames on standard output.
 *   cc -std=c99 example.c stator.c -o example && ./example > frames.bin */
#include <stdio.h>

#include "stator.h"

enum { CHANNELS = 2, SAMPLES = 20, RATE_HZ = 1000 };

int main(void)
{
    static const stator_channel channels[CHANNELS] = {
        {.width = 2, .exponent = -1, .unit = STATOR_NM, .full_scale = 30000},
        {.width = 2, .exponent = -1, .unit = STATOR_RPM, .flags = STATOR_HELD},
    };
    const uint32_t boot_id = 1; /* in a real device: a random number, or a count of starts kept in flash */
    uint8_t frame[STATOR_FRAME_BYTES(CHANNELS, 2 + 2, SAMPLES)];
    int32_t samples[SAMPLES * CHANNELS];
    stator_stream stream;

    stator_init(&stream, boot_id, (uint32_t)RATE_HZ * 1000, channels, CHANNELS);
    stream.link_quality = 97;
    stream.supply_mv = 5020;

    for (int32_t first = 0; first < RATE_HZ; first += SAMPLES) {
        const uint64_t clock_us = (uint64_t)first * 1000000 / RATE_HZ;
        for (int i = 0; i < SAMPLES; i++) {
            samples[i * CHANNELS] = 5 * (first + i); /* a ramp of 0.5 N·m a sample */
            samples[i * CHANNELS + 1] = 14800;       /* 1480.0 rpm */
        }
        fwrite(frame, 1, stator_encode(&stream, clock_us, samples, SAMPLES, frame, sizeof frame), stdout);
    }
    return 0;
}
