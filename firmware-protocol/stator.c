/* Reference encoder for the shaftwatch stator protocol, version 1. See README.md. MIT licence. */
#include "stator.h"

#include <string.h>

enum { VERSION = 1, HEADER_BYTES = 36, DESCRIPTOR_BYTES = 8, CRC_BYTES = 4 };
enum { RING_MAGIC = 0x5357, DIRECTORY_REGISTERS = 8, NUMBER_BYTES = 4, MIN_SLOT = 26, MAX_READ = 125 };
enum { ILLEGAL_DATA_ADDRESS = 2, ILLEGAL_DATA_VALUE = 3 };

static uint8_t *put_little(uint8_t *at, uint32_t value, unsigned bytes)
{
    for (; bytes > 0; bytes--, value >>= 8) *at++ = (uint8_t)value;
    return at;
}

static uint8_t *put_big(uint8_t *at, uint32_t value, unsigned bytes)
{
    while (bytes-- > 0) *at++ = (uint8_t)(value >> (8 * bytes));
    return at;
}

/* CRC-32 as in zlib and Ethernet, four bits at a time so that the table takes 64 bytes. */
static uint32_t frame_crc(const uint8_t *bytes, size_t length)
{
    static const uint32_t table[16] = {
        0x00000000, 0x1DB71064, 0x3B6E20C8, 0x26D930AC, 0x76DC4190, 0x6B6B51F4, 0x4DB26158, 0x5005713C,
        0xEDB88320, 0xF00F9344, 0xD6D6A3E8, 0xCB61B38C, 0x9B64C2B0, 0x86D3D2D4, 0xA00AE278, 0xBDBDF21C,
    };
    uint32_t crc = 0xFFFFFFFF;
    while (length-- > 0) {
        crc ^= *bytes++;
        crc = (crc >> 4) ^ table[crc & 15];
        crc = (crc >> 4) ^ table[crc & 15];
    }
    return ~crc;
}

static uint16_t samples_sent(const stator_channel *channel, uint16_t count)
{
    return (channel->flags & STATOR_HELD) && count > 1 ? 1 : count;
}

static int32_t narrowed(int32_t sample)
{
    if (sample == STATOR_NO_VALUE) return INT16_MIN;
    if (sample > INT16_MAX) return INT16_MAX;
    return sample < -INT16_MAX ? -INT16_MAX : sample;
}

/* 0 if the stream breaks a limit of the protocol. */
static uint32_t frame_length(const stator_stream *stream, uint16_t count)
{
    uint32_t length = HEADER_BYTES + CRC_BYTES;
    if (stream->channel_count == 0 || stream->channel_count > STATOR_MAX_CHANNELS) return 0;
    if (stream->rate_millihertz == 0 || count > STATOR_MAX_SAMPLES) return 0;
    for (unsigned c = 0; c < stream->channel_count; c++) {
        const stator_channel *channel = &stream->channels[c];
        if ((channel->width != 2 && channel->width != 4) || channel->exponent < -9 || channel->exponent > 9) return 0;
        length += DESCRIPTOR_BYTES + (uint32_t)channel->width * samples_sent(channel, count);
    }
    return length <= STATOR_MAX_FRAME_BYTES ? length : 0;
}

void stator_init(stator_stream *stream, uint32_t boot_id, uint32_t rate_millihertz, const stator_channel *channels,
                 uint8_t channel_count)
{
    stream->boot_id = boot_id;
    stream->sequence = 0;
    stream->rate_millihertz = rate_millihertz;
    stream->channels = channels;
    stream->channel_count = channel_count;
    stream->status = 0;
    stream->link_quality = STATOR_UNKNOWN_LINK_QUALITY;
    stream->supply_mv = STATOR_UNKNOWN_SUPPLY;
    stream->temperature_deci_c = STATOR_UNKNOWN_TEMPERATURE;
}

size_t stator_encode(stator_stream *stream, uint64_t clock_us, const int32_t *samples, uint16_t count, uint8_t *frame,
                     size_t capacity)
{
    const uint32_t length = frame_length(stream, count);
    uint8_t *at = frame;
    if (length == 0 || length > capacity) return 0;

    *at++ = 0xF5;
    *at++ = 0x53;
    at = put_little(at, length, 2);
    at = put_little(at, ~length, 2);
    *at++ = VERSION;
    *at++ = stream->channel_count;
    at = put_little(at, count, 2);
    *at++ = stream->status;
    *at++ = stream->link_quality;
    at = put_little(at, stream->boot_id, 4);
    at = put_little(at, stream->sequence, 4);
    at = put_little(at, (uint32_t)clock_us, 4);
    at = put_little(at, (uint32_t)(clock_us >> 32), 4);
    at = put_little(at, stream->rate_millihertz, 4);
    at = put_little(at, stream->supply_mv, 2);
    at = put_little(at, (uint32_t)stream->temperature_deci_c, 2);

    for (unsigned c = 0; c < stream->channel_count; c++) {
        const stator_channel *channel = &stream->channels[c];
        *at++ = channel->width;
        *at++ = channel->flags;
        *at++ = (uint8_t)channel->exponent;
        *at++ = channel->unit;
        at = put_little(at, channel->full_scale, 4);
    }
    for (unsigned c = 0; c < stream->channel_count; c++) {
        const stator_channel *channel = &stream->channels[c];
        const uint16_t sent = samples_sent(channel, count);
        for (size_t i = 0; i < sent; i++) {
            const int32_t sample = samples[i * stream->channel_count + c];
            at = put_little(at, (uint32_t)(channel->width == 2 ? narrowed(sample) : sample), channel->width);
        }
    }
    put_little(at, frame_crc(frame, (size_t)(at - frame)), CRC_BYTES);
    stream->sequence += count;
    return (size_t)length;
}

void stator_skip(stator_stream *stream, uint32_t count)
{
    stream->sequence += count;
}

int stator_ring_init(stator_ring *ring, uint32_t boot_id, uint8_t *storage, uint16_t slots, uint16_t slot_registers)
{
    if (slots < 2 || (slots & (slots - 1)) != 0 || slot_registers < MIN_SLOT || slot_registers > MAX_READ) return -1;
    if (DIRECTORY_REGISTERS + (uint32_t)slots * slot_registers > 0x10000) return -1;
    ring->storage = storage;
    ring->boot_id = boot_id;
    ring->published = 0;
    ring->slots = slots;
    ring->slot_registers = slot_registers;
    memset(storage, 0, STATOR_RING_BYTES(slots, slot_registers));
    return 0;
}

int stator_ring_publish(stator_ring *ring, const uint8_t *frame, size_t length)
{
    const size_t room = 2u * ring->slot_registers - NUMBER_BYTES;
    uint8_t *at = ring->storage + STATOR_RING_BYTES(ring->published % ring->slots, ring->slot_registers);
    if (length == 0 || length > room) return -1;
    at = put_big(at, ring->published, NUMBER_BYTES);
    memcpy(at, frame, length);
    memset(at + length, 0, room - length);
    ring->published++;
    return 0;
}

uint8_t stator_ring_read(const stator_ring *ring, uint16_t address, uint16_t count, uint8_t *data)
{
    uint8_t directory[2 * DIRECTORY_REGISTERS];
    uint8_t *at = directory;
    const uint32_t end = (uint32_t)address + count;
    if (count == 0 || count > MAX_READ) return ILLEGAL_DATA_VALUE;
    if (end > DIRECTORY_REGISTERS + (uint32_t)ring->slots * ring->slot_registers) return ILLEGAL_DATA_ADDRESS;

    at = put_big(at, RING_MAGIC, 2);
    at = put_big(at, VERSION, 2);
    at = put_big(at, ring->slots, 2);
    at = put_big(at, ring->slot_registers, 2);
    at = put_big(at, ring->boot_id, 4);
    put_big(at, ring->published, 4);
    for (uint32_t byte = 2 * (uint32_t)address; byte < 2 * end; byte++) {
        *data++ = byte < sizeof directory ? directory[byte] : ring->storage[byte - sizeof directory];
    }
    return 0;
}
