#include "tool/boot/interruption.h"
#include "interface/interruption.h"
#include "tool/boot/port.h"
#include "tool/support/memory.h"
#include <stdlib.h>
#include <sys/socket.h>

#define STOP "\x03"
#define ACKNOWLEDGE "+"

enum {
    REPLY_MILLISECONDS = 2000,
    CHECKSUM_DIGITS = 2,
    REGISTER_DIGITS = 16,
    X64_PC_NUMBER = 16,
    ARM64_PC_NUMBER = 32
};

static void send_text(int debugger, const char *text)
{
    send(debugger, text, strlen(text), MSG_NOSIGNAL);
}

static void send_packet(int debugger, const char *command)
{
    uint8_t checksum = 0;
    for (const char *each = command; *each; each++)
        checksum += (uint8_t)*each;
    send_text(debugger, text_from("$%s#%02x", command, checksum));
}

/* The text of "$TEXT#CHECKSUM"; null data if none comes. */
static struct bootpkg_span receive_packet(int debugger)
{
    static struct buffer received;
    received.size = 0;
    for (struct bootpkg_span more; read_port(debugger, REPLY_MILLISECONDS, &more) && more.size;) {
        buffer_add(&received, more);
        struct bootpkg_span rest = buffer_span(received);
        span_split(&rest, '$');
        struct bootpkg_span text = span_split(&rest, '#');
        if (rest.size >= CHECKSUM_DIGITS) {
            send_text(debugger, ACKNOWLEDGE);
            return text;
        }
    }
    return NO_SPAN;
}

/* The registers come in hexadecimal, each with its low byte first. */
static uint64_t read_pc(int debugger, const char *arch)
{
    size_t number = same_text(arch, "x64") ? X64_PC_NUMBER : ARM64_PC_NUMBER;
    send_packet(debugger, "g");
    struct bootpkg_span digits = span_after(receive_packet(debugger), number * REGISTER_DIGITS);
    return __builtin_bswap64(strtoull(text_of(span_first(digits, REGISTER_DIGITS)), NULL, 16));
}

bool try_to_interrupt(int debugger, const char *arch)
{
    send_text(debugger, STOP);
    if (!receive_packet(debugger).data)
        return true; /* another try would do no better */
    uint64_t pc = read_pc(debugger, arch);
    send_packet(debugger, is_user_address(pc) ? text_from("c%llx", pc + INTERRUPTION_MARK) : "c");
    return is_user_address(pc);
}
