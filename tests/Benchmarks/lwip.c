/* Sends bytes through two lwIP interfaces on one thread, and prints the megabytes per second. Usage: lwip BYTES */
#include <lwip/inet_chksum.h>
#include <lwip/init.h>
#include <lwip/ip4.h>
#include <lwip/netif.h>
#include <lwip/priv/tcp_priv.h>
#include <lwip/tcp.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { QUEUE = 1024, PORT = 80, MAX_IDLE_TICKS = 1000 };

static struct netif ends[2];
static struct { struct pbuf *packet; struct netif *to; } queue[QUEUE];
static unsigned head, tail;
static long long received;
static int connected;

#ifdef VECTOR_CHECKSUM
static long long checksums;

/*
 * Debian's lwIP has the portable checksum, which a port to a PC would replace. Ours uses vector instructions, so this is the fair match.
 * The dynamic linker takes this definition in place of the library's, and gcc -O3 turns its loop into vector instructions.
 */
u16_t lwip_standard_chksum(const void *data, int length)
{
    const unsigned char *bytes = data;
    uint64_t sum = 0;
    uint32_t word;
    int words = length / 4;

    checksums++;
    for (int i = 0; i < words; i++) {
        memcpy(&word, bytes + 4 * i, 4);
        sum += word;
    }
    word = 0;
    memcpy(&word, bytes + 4 * words, length % 4);
    sum += word;
    while (sum >> 16)
        sum = (sum & 0xffff) + (sum >> 16);
    return sum;
}

/* Both ends would agree on a wrong sum, so compare it with one made 16 bits at a time. Then see that the library calls ours. */
static int checksum_works(void)
{
    unsigned char bytes[1500];
    uint32_t expected = 0;

    for (int length = 1; length <= sizeof bytes; length++) {
        bytes[length - 1] = rand();
        expected += length % 2 ? bytes[length - 1] << 8 : bytes[length - 1];
        expected = (expected & 0xffff) + (expected >> 16);
        if (lwip_ntohs(lwip_standard_chksum(bytes, length)) != expected)
            return 0;
    }
    checksums = 0;
    inet_chksum(bytes, sizeof bytes);
    return checksums > 0;
}
#endif

/* The link copies each packet once, as ours does. */
static err_t transmit(struct netif *from, struct pbuf *packet, const ip4_addr_t *next_hop)
{
    if (tail - head == QUEUE)
        return ERR_MEM;
    queue[tail % QUEUE].packet = pbuf_clone(PBUF_RAW, PBUF_RAM, packet);
    queue[tail++ % QUEUE].to = &ends[from == &ends[0]];
    return ERR_OK;
}

static err_t set_up(struct netif *end)
{
    end->mtu = 1500;
    end->output = transmit;
    return ERR_OK;
}

static err_t on_data(void *unused, struct tcp_pcb *connection, struct pbuf *data, err_t error)
{
    if (data) {
        received += data->tot_len;
        tcp_recved(connection, data->tot_len);
        pbuf_free(data);
    }
    return ERR_OK;
}

static err_t on_accept(void *unused, struct tcp_pcb *connection, err_t error)
{
    tcp_recv(connection, on_data);
    return ERR_OK;
}

static err_t on_connect(void *unused, struct tcp_pcb *connection, err_t error)
{
    connected = 1;
    return ERR_OK;
}

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + time.tv_nsec / 1e9;
}

int main(int count, char **arguments)
{
    static char block[TCP_SND_BUF];
    long long total = count == 2 ? atoll(arguments[1]) : 0, sent = 0;
    ip4_addr_t mask, address;

#ifdef VECTOR_CHECKSUM
    if (!checksum_works()) {
        puts("the vector checksum is wrong, or the library does not use it");
        return 1;
    }
#endif
    lwip_init();
    IP4_ADDR(&mask, 255, 255, 255, 0);
    for (int i = 0; i < 2; i++) {
        IP4_ADDR(&address, 10, 0, 2, i + 1);
        netif_add(&ends[i], &address, &mask, IP4_ADDR_ANY4, NULL, set_up, ip4_input);
        netif_set_up(&ends[i]);
        netif_set_link_up(&ends[i]);
    }
    struct tcp_pcb *listener = tcp_new(), *sender = tcp_new();
    tcp_bind(listener, &ends[1].ip_addr, PORT);
    listener = tcp_listen(listener);
    tcp_bind_netif(listener, &ends[1]);
    tcp_accept(listener, on_accept);
    tcp_bind_netif(sender, &ends[0]);
    tcp_connect(sender, &ends[1].ip_addr, PORT, on_connect);

    double start = now();
    for (int idle = 0; received < total;) {
        long long room = tcp_sndbuf(sender) / TCP_MSS * TCP_MSS;
        room = room < total - sent ? room : total - sent;
        if (connected && room > 0 && tcp_write(sender, block, room, TCP_WRITE_FLAG_COPY) == ERR_OK)
            sent += room;
        tcp_output(sender);
        if (head == tail) {
            if (++idle > MAX_IDLE_TICKS)
                return 1;
            tcp_tmr();
        }
        for (; head != tail; head++)
            ip4_input(queue[head % QUEUE].packet, queue[head % QUEUE].to);
    }
    printf("%.1f\n", total / (now() - start) / 1e6);
    return 0;
}
