/* The least that receiving can cost: reads one UDP port with recvmmsg, and checks nothing.
 *
 *     bare PORT BUSES
 *
 * With buses, it copies eight sACN universes to each, and writes from its one thread. That only
 * works on a stand-in: a real transfer would keep the other buses waiting. */

#define _GNU_SOURCE
#include <fcntl.h>
#include <netinet/in.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#define BATCH 64
#define MOST_BUSES 4
#define UNIVERSES_A_BUS 8
#define SLOTS 510

int main(int argc, char **argv) {
    static unsigned char bytes[BATCH][1500];
    static struct iovec vectors[BATCH];
    static struct mmsghdr headers[BATCH];
    static char frames[MOST_BUSES][UNIVERSES_A_BUS][SLOTS];
    if (argc != 3 || atoi(argv[2]) > MOST_BUSES) return 2;
    int buses = atoi(argv[2]), devices[MOST_BUSES] = {0};
    for (int bus = 0; bus < buses; bus++) {
        char path[32];
        snprintf(path, sizeof path, "/dev/spidev%d.0", bus);
        devices[bus] = open(path, O_RDWR);
    }
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_port = htons(atoi(argv[1]))};
    int fd = socket(AF_INET, SOCK_DGRAM, 0), size = 32 << 20;
    if (setsockopt(fd, SOL_SOCKET, SO_RCVBUFFORCE, &size, sizeof size) != 0)
        setsockopt(fd, SOL_SOCKET, SO_RCVBUF, &size, sizeof size);
    if (bind(fd, (struct sockaddr *)&address, sizeof address) != 0) return 1;
    for (int i = 0; i < BATCH; i++) {
        vectors[i] = (struct iovec){bytes[i], sizeof bytes[i]};
        headers[i].msg_hdr = (struct msghdr){.msg_iov = &vectors[i], .msg_iovlen = 1};
    }
    fputs("ready.\n", stderr);
    for (int count; (count = recvmmsg(fd, headers, BATCH, MSG_WAITFORONE, NULL)) > 0;) {
        for (int i = 0; buses > 0 && i < count; i++) {
            int bus = (bytes[i][114] - 1) / UNIVERSES_A_BUS, part = (bytes[i][114] - 1) % UNIVERSES_A_BUS;
            memcpy(frames[bus][part], &bytes[i][126], SLOTS);
            if (part == UNIVERSES_A_BUS - 1 && write(devices[bus], frames[bus], sizeof frames[bus]) < 0)
                return 1;
        }
    }
    return 1;
}
