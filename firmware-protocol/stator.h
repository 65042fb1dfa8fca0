/* Reference encoder for the shaftwatch stator protocol, version 1. See README.md. MIT licence.
 * C99, no allocation, no floating point, no global state, any byte order. */
#ifndef STATOR_H
#define STATOR_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define STATOR_MAX_CHANNELS 16
#define STATOR_MAX_SAMPLES 2048
#define STATOR_MAX_FRAME_BYTES 16384

/* Room for a frame. sample_bytes is the sum of the channels' widths. */
#define STATOR_FRAME_BYTES(channels, sample_bytes, samples) (40 + 8 * (channels) + (sample_bytes) * (samples))

/* A sample that did not cross the air gap, for either width. */
#define STATOR_NO_VALUE INT32_MIN

#define STATOR_UNKNOWN_LINK_QUALITY 0xFF
#define STATOR_UNKNOWN_SUPPLY 0xFFFF
#define STATOR_UNKNOWN_TEMPERATURE INT16_MIN

enum { STATOR_LINK_WEAK = 1, STATOR_LINK_LOST = 2, STATOR_SUPPLY_LOW = 4, STATOR_SUPPLY_HIGH = 8 };
enum { STATOR_SHUNT = 1, STATOR_FAULT = 2, STATOR_TEST = 4, STATOR_HELD = 8 };
enum { STATOR_COUNTS, STATOR_NM, STATOR_RPM, STATOR_MV_PER_V, STATOR_DEG_C, STATOR_DEG, STATOR_G };

typedef struct {
    uint8_t width;       /* bytes in a sample: 2 or 4 */
    uint8_t flags;       /* STATOR_SHUNT and its like; they hold for the whole frame */
    int8_t exponent;     /* value = sample * 10^exponent, -9 to 9 */
    uint8_t unit;        /* STATOR_NM and its like */
    uint32_t full_scale; /* in counts; 0 for the largest that the width holds */
} stator_channel;

/* Change any field between two frames, except boot_id and sequence. */
typedef struct {
    uint32_t boot_id;
    uint32_t sequence; /* the number of the next sample */
    uint32_t rate_millihertz;
    const stator_channel *channels;
    uint8_t channel_count;
    uint8_t status;       /* STATOR_LINK_WEAK and its like */
    uint8_t link_quality; /* percent */
    uint16_t supply_mv;
    int16_t temperature_deci_c;
} stator_stream;

/* boot_id must differ from that of the last start. Link quality, supply and temperature start as unknown. */
void stator_init(stator_stream *stream, uint32_t boot_id, uint32_t rate_millihertz, const stator_channel *channels,
                 uint8_t channel_count);

/* Writes one frame and advances the sequence number. samples[i * channel_count + c] is sample i of channel c, and
 * clock_us is when sample 0 was taken. A value that its width cannot hold is sent as the largest that it can.
 * Returns the frame's length, or 0 with nothing changed if it breaks a limit or does not fit in capacity. */
size_t stator_encode(stator_stream *stream, uint64_t clock_us, const int32_t *samples, uint16_t count, uint8_t *frame,
                     size_t capacity);

/* Tells of samples that were due but will never be sent, such as after a buffer overrun. */
void stator_skip(stator_stream *stream, uint32_t count);

/* The Modbus mapping. If one function can interrupt another, guard both with a lock. */
typedef struct {
    uint8_t *storage;
    uint32_t boot_id;
    uint32_t published;
    uint16_t slots;
    uint16_t slot_registers;
} stator_ring;

#define STATOR_RING_BYTES(slots, slot_registers) ((size_t)(slots) * (slot_registers) * 2)

/* storage holds STATOR_RING_BYTES. Returns 0, or -1 if the layout is not allowed. */
int stator_ring_init(stator_ring *ring, uint32_t boot_id, uint8_t *storage, uint16_t slots, uint16_t slot_registers);

/* Copies a frame into the oldest slot. Returns 0, or -1 if it is longer than 2 * slot_registers - 4 bytes. */
int stator_ring_publish(stator_ring *ring, const uint8_t *frame, size_t length);

/* Writes the 2 * count data bytes of a reply to function 04. Returns 0, or the Modbus exception code. */
uint8_t stator_ring_read(const stator_ring *ring, uint16_t address, uint16_t count, uint8_t *data);

#ifdef __cplusplus
}
#endif

#endif
