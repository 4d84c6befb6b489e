/* The immediate-forward message of the US RSU specification 4.1: one key=value a line. */
#include "proto/v2x/framing/framing.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>

static void skip_blanks(struct bytes *line)
{
    while (line->left > 0 && (isspace(*line->at) || *line->at == '\0'))
        bytes_take(line, 1);
}

static bool accept_word(struct bytes *line, const char *word)
{
    skip_blanks(line);
    struct bytes taken = bytes_take(line, strlen(word));
    return !taken.overrun && strncasecmp((const char *)taken.at, word, taken.left) == 0;
}

static size_t read_hex(struct bytes line, uint8_t *payload, size_t capacity)
{
    size_t size = 0;
    for (skip_blanks(&line); line.left > 0; skip_blanks(&line)) {
        struct bytes pair = bytes_take(&line, 2);
        if (pair.overrun || size == capacity || !isxdigit(pair.at[0]) || !isxdigit(pair.at[1]))
            return 0;
        unsigned byte = 0;
        for (size_t i = 0; i < 2; i++)
            byte = byte << 4 | ((pair.at[i] & 0xfU) + (isdigit(pair.at[i]) ? 0 : 9));
        payload[size++] = (uint8_t)byte;
    }
    return size;
}

size_t rsu_text_read(struct bytes text, uint8_t *payload, size_t capacity)
{
    while (text.left > 0) {
        const uint8_t *end = memchr(text.at, '\n', text.left);
        struct bytes line = bytes_take(&text, end ? (size_t)(end - text.at) + 1 : text.left);
        if (accept_word(&line, "Payload") && accept_word(&line, "="))
            return read_hex(line, payload, capacity);
    }
    return 0;
}

size_t rsu_text_write(const struct outlet *outlet, struct bytes frame, char text[RSU_TEXT_SIZE])
{
    size_t length = (size_t)snprintf(
        text, RSU_TEXT_SIZE,
        "Version=0.7\nType=%s\nPSID=0x%" PRIX32 "\nPriority=7\nTxMode=CONT\nTxChannel=183\n"
        "TxInterval=0\nDeliveryStart=\nDeliveryStop=\nSignature=%s\nEncryption=False\nPayload=",
        outlet->format->name, outlet->format->service, outlet->encoding.sign ? "True" : "False");
    for (size_t i = 0; i < 2 * frame.left; i++)
        text[length++] = "0123456789ABCDEF"[frame.at[i / 2] >> (i % 2 ? 0 : 4) & 0xf];
    text[length++] = '\n';
    return length;
}
