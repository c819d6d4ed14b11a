@tcp @black-box @must @harm:breaks-clients
Feature: ARP and ping, with any stack
  Some of these play a further host, whose address is one in the link's network that nobody answers for.

  @id:tcp.any.ping @rfc1122:3.2.2.6 @harm:cosmetic
  Scenario Outline: A ping with <size> bytes is answered
    Every host must answer an echo request, and its reply must hold all the data of the request.

    Then the stack answers a ping with <size> bytes of data

    Examples:
      | size |
      | 56   |
      | 57   |
      | 0    |

  @id:tcp.any.arp-reply @alone @rfc826:reception
  Scenario: An ARP reply is addressed to the asker
    The target of an ARP request must swap the addresses in it, add its own, and send the reply to the host that asked.

    Given an address that the stack has not met
    Then the stack answers an ARP request from that address

  @id:tcp.any.arp-new-peer @basic @alone @rfc1122:2.3.3
  Scenario: A host that the stack has not met can connect
    A host must find the Ethernet address of each neighbour with ARP, and not send everything to the one that it knows.

    Given an address that the stack has not met
    Then that address can open a connection

  @id:tcp.any.arp-distracted @alone @after:tcp.any.arp-new-peer @rfc826:reception
  Scenario: Only the reply from the right host ends the wait for ARP
    A host must enter an Ethernet address in its table under the protocol address that the same packet names, and under no other.

    Given an address that the stack has not met
    When other frames come between the stack's ARP request and my reply
    Then that address can open a connection

  @id:tcp.any.arp-moved @alone @after:tcp.any.arp-new-peer @rfc826:reception
  Scenario: A host that has changed its card is reached at the new one
    If an ARP packet names a sender that is in the table, the new Ethernet address must take the place of the old one.

    Given an address that the stack has not met
    And that address can open a connection
    When that address moves to another card and says so with ARP
    Then that address can open a connection

  @id:tcp.any.arp-queue @alone @after:tcp.any.ping.56 @rfc1122:2.3.2.2 @should @harm:cosmetic
  Scenario: A datagram waits for ARP
    A host should keep at least one datagram for an address that it is asking about, or the first packet of every exchange is lost.

    Given the stack answers a ping with 8 bytes of data
    And an address that the stack has not met
    Then the stack keeps its answer to a ping until I have answered its ARP request

  @id:tcp.any.arp-flood @alone @rfc1122:2.3.2.1 @harm:cosmetic
  Scenario: ARP requests for one address are limited
    A host must have a mechanism that keeps it from asking for the same address at a high rate.

    Given an address that the stack has not met
    Then the stack does not send an ARP request for every datagram that waits

  @id:tcp.any.odd-frame @run-last @rfc1122:1.2.2 @harm:hang
  Scenario Outline: A frame that is <case> does no harm
    A host must be prepared for every conceivable error in what it receives, and has to go on serving.

    When I send a frame of type <type> that holds "<bytes>"
    Then the stack still accepts connections

    Examples:
      | case                    | type | bytes                                                                               |
      | of an unknown type      | 88b5 | 01 02 03 04                                                                         |
      | half an IP header       | 0800 | 45 00 00 28 00 01 00 00                                                             |
      | half an ARP packet      | 0806 | 00 01 08 00 06 04 00 01                                                             |
      | ARP with huge addresses | 0806 | 00 01 08 00 ff ff 00 01 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 |
