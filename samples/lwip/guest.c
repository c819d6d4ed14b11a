/*
 * lwIP as a target for conform, with an echo service on port 7. Frames travel over a TCP socket on loopback, each behind its
 * length, as they do for QEMU. So it needs neither root nor a TAP device.
 *
 *     cc -I/usr/include/lwip -o guest guest.c -llwip -pthread
 *     conform check tcp://10.0.2.15:7 --link qemu:127.0.0.1:1234 --address 10.0.2.2/24 --start "./guest 1234"
 */
#include <arpa/inet.h>
#include <netinet/tcp.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#undef TCP_MSS /* The system's header and lwIP's both define it. */
#define LWIP_DONT_PROVIDE_BYTEORDER_FUNCTIONS
#include "lwip/api.h"
#include "lwip/etharp.h"
#include "lwip/tcpip.h"

enum { LARGEST_FRAME = 1514 };

static int wire;

static err_t transmit(struct netif *netif, struct pbuf *frame) {
    uint8_t bytes[4 + LARGEST_FRAME] = {0, 0, frame->tot_len >> 8, frame->tot_len & 255};
    pbuf_copy_partial(frame, bytes + 4, LARGEST_FRAME, 0);
    return write(wire, bytes, 4 + frame->tot_len) < 0 ? ERR_IF : ERR_OK;
}

static void receive_all(struct netif *netif) {
    uint32_t length;
    while (recv(wire, &length, 4, MSG_WAITALL) == 4 && (length = ntohl(length)) <= UINT16_MAX) {
        static uint8_t bytes[UINT16_MAX];
        if (recv(wire, bytes, length, MSG_WAITALL) != length)
            return;
        struct pbuf *frame = pbuf_alloc(PBUF_RAW, length, PBUF_RAM);
        if (frame && (pbuf_take(frame, bytes, length) != ERR_OK || netif->input(frame, netif) != ERR_OK))
            pbuf_free(frame);
    }
}

static err_t set_up_card(struct netif *netif) {
    memcpy(netif->hwaddr, "\x02\x00\x00\x00\x02\x0f", ETH_HWADDR_LEN);
    netif->hwaddr_len = ETH_HWADDR_LEN;
    netif->mtu = 1500;
    netif->flags = NETIF_FLAG_BROADCAST | NETIF_FLAG_ETHARP | NETIF_FLAG_LINK_UP;
    netif->output = etharp_output;
    netif->linkoutput = transmit;
    return ERR_OK;
}

static void *echo(void *connection) {
    struct pbuf *data;
    err_t error = ERR_OK;
    while (error == ERR_OK && netconn_recv_tcp_pbuf(connection, &data) == ERR_OK) {
        for (struct pbuf *part = data; part && error == ERR_OK; part = part->next)
            error = netconn_write(connection, part->payload, part->len, NETCONN_COPY);
        pbuf_free(data);
    }
    netconn_close(connection);
    netconn_delete(connection);
    return NULL;
}

static void *serve(void *unused) {
    struct netconn *listener = netconn_new(NETCONN_TCP), *connection;
    netconn_bind(listener, IP4_ADDR_ANY, 7);
    netconn_listen(listener);
    for (pthread_t thread;;) {
        if (netconn_accept(listener, &connection) == ERR_OK && pthread_create(&thread, NULL, echo, connection) == 0)
            pthread_detach(thread);
    }
    return NULL;
}

/* Waits for conform to connect. */
static int open_wire(int port) {
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_port = htons(port), .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    int listener = socket(AF_INET, SOCK_STREAM, 0), yes = 1;
    setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes);
    setsockopt(listener, IPPROTO_TCP, TCP_NODELAY, &yes, sizeof yes);
    if (bind(listener, (struct sockaddr *)&address, sizeof address) < 0 || listen(listener, 1) < 0)
        return -1;
    return accept(listener, NULL, NULL);
}

int main(int count, char **arguments) {
    if (count != 2 || (wire = open_wire(atoi(arguments[1]))) < 0) {
        fputs("usage: guest PORT, where PORT is a free port on 127.0.0.1\n", stderr);
        return 2;
    }

    static struct netif netif;
    ip4_addr_t address, mask, gateway;
    IP4_ADDR(&address, 10, 0, 2, 15);
    IP4_ADDR(&mask, 255, 255, 255, 0);
    IP4_ADDR(&gateway, 10, 0, 2, 2);
    tcpip_init(NULL, NULL);
    LOCK_TCPIP_CORE();
    netif_add(&netif, &address, &mask, &gateway, NULL, set_up_card, tcpip_input);
    netif_set_default(&netif);
    netif_set_up(&netif);
    UNLOCK_TCPIP_CORE();

    pthread_t thread;
    pthread_create(&thread, NULL, serve, NULL);
    receive_all(&netif);
    return 0;
}
