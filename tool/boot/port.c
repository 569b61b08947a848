#include "tool/boot/port.h"
#include "tool/support/input.h"
#include "tool/support/report.h"
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <termios.h>
#include <unistd.h>

/* B0 if there is none. */
static speed_t speed_of(unsigned long baud)
{
    /* clang-format off */
#define SPEED(baud) {baud, B##baud}
    /* clang-format on */
    static const struct {
        unsigned long baud;
        speed_t speed;
    } speeds[] = {SPEED(300),     SPEED(1200),    SPEED(2400),    SPEED(4800),    SPEED(9600),
                  SPEED(19200),   SPEED(38400),   SPEED(57600),   SPEED(115200),  SPEED(230400),
                  SPEED(460800),  SPEED(500000),  SPEED(576000),  SPEED(921600),  SPEED(1000000),
                  SPEED(1152000), SPEED(1500000), SPEED(2000000), SPEED(2500000), SPEED(3000000),
                  SPEED(3500000), SPEED(4000000)};
    for (size_t i = 0; i < COUNT_OF(speeds); i++)
        if (speeds[i].baud == baud)
            return speeds[i].speed;
    return B0;
}

bool is_known_baud(unsigned long baud)
{
    return speed_of(baud) != B0;
}

/* Nothing is echoed, which would stop a boot loader's countdown, and closing resets no board. */
static void set_up_serial(int descriptor, const char *path, unsigned long baud)
{
    struct termios mode;
    if (tcgetattr(descriptor, &mode) != 0)
        die("cannot set up %s: %s", path, strerror(errno));
    cfmakeraw(&mode);
    mode.c_iflag &= ~(tcflag_t)IXOFF;
    mode.c_cflag &= ~(tcflag_t)(CSTOPB | CRTSCTS | HUPCL);
    mode.c_cflag |= CLOCAL | CREAD;
    if (baud)
        cfsetspeed(&mode, speed_of(baud));
    if (tcsetattr(descriptor, TCSANOW, &mode) != 0 || tcgetattr(descriptor, &mode) != 0)
        die("cannot set up %s: %s", path, strerror(errno));
    if (baud && cfgetispeed(&mode) != speed_of(baud))
        die("%s: it cannot run at %lu baud", path, baud);
}

int open_port(const char *path, unsigned long baud)
{
    if (is_directory(path) && !is_standard_stream(path))
        die("cannot read %s: %s", path, strerror(EISDIR));
    /* Without O_NONBLOCK, opening would wait for a modem's carrier, or for a pipe's writer. */
    int descriptor = is_standard_stream(path)
                         ? STDIN_FILENO
                         : open(path, O_RDONLY | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    if (descriptor < 0)
        die("cannot read %s: %s", path, strerror(errno));
    bool is_own_terminal = tcgetsid(descriptor) == getsid(0);
    if (isatty(descriptor) && !is_own_terminal)
        set_up_serial(descriptor, path, baud);
    return descriptor;
}

bool read_port(int descriptor, int milliseconds, struct bootpkg_span *bytes)
{
    static uint8_t buffer[1 << 16];
    *bytes = NO_SPAN;
    if (poll(&(struct pollfd){descriptor, POLLIN, 0}, 1, milliseconds) <= 0)
        return true;
    ssize_t size = read(descriptor, buffer, sizeof buffer);
    if (size < 0)
        return errno == EAGAIN || errno == EINTR;
    *bytes = span_of(buffer, (size_t)size);
    return size > 0;
}
