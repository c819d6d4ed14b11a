@tcp @black-box @rfc9293:3.10.7.2 @must @harm:breaks-clients
Feature: Opening a connection to any stack
  These need only a listening port. Sequence numbers count from each side's SYN.

  @id:tcp.any.syn @basic @rfc9293:3.5
  Scenario: A SYN gets a SYN-ACK
    A listening TCP must answer a SYN with a SYN of its own that acknowledges it.

    Given a listening port
    Then the exchange includes:
      | dir | flags | seq | ack | with     |
      | in  | S     | 0   |     | mss 1000 |
      | out | SA    | 0   | 1   |          |

  @id:tcp.any.syn-bare @after:tcp.any.syn @basic @rfc9293:3.5
  Scenario: A SYN needs no options
    Options are optional, so a listening TCP must answer a SYN that has none.

    Given a listening port
    Then the exchange includes:
      | dir | flags | seq | ack |
      | in  | S     | 0   |     |
      | out | SA    | 0   | 1   |

  @id:tcp.any.syn-data @after:tcp.any.syn
  Scenario: A SYN may carry data, which may be left for later
    It is legal to send data on a SYN, so a TCP must open the connection, whether it keeps the data or waits for it to come again.

    Given a listening port
    Then the exchange includes:
      | dir | flags | seq | ack   | len |
      | in  | S     | 0   |       | 10  |
      | out | SA    | 0   | 1..11 |     |

  @id:tcp.any.syn-ack-lost @after:tcp.any.syn @basic @rfc9293:3.8.1 @harm:hang
  Scenario: A lost SYN-ACK is made up for
    A TCP must retransmit what is not acknowledged, so a peer that repeats its SYN must get another SYN-ACK.

    Given a listening port
    Then the exchange includes:
      | time   | dir | flags | seq | ack |
      |        | in  | S     | 0   |     |
      |        | out | SA    | 0   | 1   |
      | +0.7   | in  | S     | 0   |     |
      | +0..10 | out | SA    |     | 1   |

  @id:tcp.any.syn-ack-resent @after:tcp.any.syn-ack-lost @rfc9293:3.8.1 @should @harm:hang
  Scenario: A SYN-ACK is resent unasked, unless it was a cookie
    A TCP should resend its SYN-ACK on its own timer, or a client whose last ACK was lost waits for ever for a greeting.

    Given a listening port
    Then the exchange includes:
      | time   | dir | flags | seq | ack |
      |        | in  | S     | 0   |     |
      |        | out | SA    | 0   | 1   |
      | +0..10 | out | SA    | 0   | 1   |

  @id:tcp.any.listen-ack @harm:hang
  Scenario: An ACK that belongs to no connection gets a reset with its number
    A listening TCP must answer a segment that acknowledges something with a reset, whose sequence number is that acknowledgment.

    Given a listening port
    Then the exchange includes:
      | dir | flags | seq | ack |
      | in  | A     | 1   | 500 |
      | out | R     | 500 |     |

  @id:tcp.any.listen-syn-ack @after:tcp.any.listen-ack
  Scenario: A SYN-ACK opens no connection
    A listening TCP must answer any segment that has the ACK bit with a reset, even if it also has the SYN bit.

    Given a listening port
    Then the exchange includes:
      | dir | flags | seq | ack |
      | in  | SA    | 0   | 500 |
      | out | R     | 500 |     |

  @id:tcp.any.listen-reset @rfc9293:3.5.2 @harm:hang
  Scenario: A reset to a listener is not answered, and the listener stays
    A TCP must never answer a reset, and a listener must ignore one.

    Given a listening port
    Then the exchange includes:
      | dir   | flags | seq |
      | in    | R     | 1   |
      | never |       |     |
    And the stack still accepts connections

  @id:tcp.any.listen-odd-flags @run-last @harm:security
  Scenario Outline: A segment with <flags> opens no connection
    A listener must open a connection only for a SYN that is not also a reset, and must drop other segments without an ACK bit.

    Given a listening port
    Then the exchange includes:
      | dir   | flags   | seq |
      | in    | <flags> | 0   |
      | never | S       |     |
    And the stack still accepts connections

    Examples:
      | case            | flags |
      | syn-and-reset   | SR    |
      | fin             | F     |
      | none            | -     |
      | fin-push-urgent | FPU   |

  @id:tcp.any.handshake-bad-ack @after:tcp.any.syn @rfc9293:3.10.7.4 @harm:security
  Scenario: A handshake that acknowledges what was never sent opens no connection
    A TCP must refuse an ACK that does not cover its SYN, with a reset or, under RFC 5961, with an ACK of its own.

    Given a listening port
    And the exchange includes:
      | dir | flags | seq | ack |
      | in  | S     | 0   |     |
      | out | SA    | 0   | 1   |
    Then the exchange includes:
      | dir | flags | seq    | ack    | len |
      | in  | A     | 1      | 100000 |     |
      | out | R     | 100000 |        |     |
      | or  | A     | 1      | 1      | 0   |

  @id:tcp.any.handshake-data @after:tcp.any.syn @basic @rfc9293:3.10.7.4 @harm:data-loss
  Scenario: The ACK that ends the handshake may carry data
    Once the ACK has opened the connection, a TCP must go on to process the data in the same segment.

    Given a listening port
    Then the exchange includes:
      | dir | flags | seq | ack | len |
      | in  | S     | 0   |     |     |
      | out | SA    | 0   | 1   |     |
      | in  | PA    | 1   | 1   | 10  |
      | out | A     |     | 11  |     |

  @id:tcp.any.handshake-reset @after:tcp.any.listen-ack @rfc9293:3.10.7.4 @should
  Scenario: A reset ends a half-open connection
    A reset should return a half-open connection to the listening state, so that a late ACK finds no connection.

    Given a listening port
    Then the exchange includes:
      | time | dir | flags | seq | ack |
      |      | in  | S     | 0   |     |
      |      | out | SA    | 0   | 1   |
      |      | in  | R     | 1   |     |
      | +0.1 | in  | A     | 1   | 1   |
      |      | out | R     | 1   |     |
    And the stack still accepts connections

  @id:tcp.any.isn @after:tcp.any.syn @basic @rfc9293:3.4.1 @should @harm:security
  Scenario: Initial sequence numbers cannot be guessed
    A TCP should add a secret function of the addresses and ports to its clock, so that nobody can guess an initial sequence number.

    Given a listening port
    Then the initial sequence numbers of four connections follow no simple rule

  @id:tcp.any.syn-broadcast @rfc9293:3.9.2.3 @must-57 @harm:security
  Scenario: A SYN to the broadcast address is not answered
    A TCP must silently discard a SYN that is addressed to a broadcast or multicast address.

    Given a listening port
    Then the exchange includes:
      | dir   | flags | seq | with               |
      | in    | S     | 0   | to 255.255.255.255 |
      | never |       |     |                    |
    And the stack still accepts connections

  @id:tcp.any.syn-elsewhere @after:tcp.any.syn-broadcast @rfc1122:3.2.1.3 @harm:security
  Scenario Outline: A SYN for <case> address is not answered
    A host must silently discard a datagram that is not destined for it.

    Given a listening port
    Then the exchange includes:
      | dir   | flags | seq | with         |
      | in    | S     | 0   | to <address> |
      | never |       |     |              |
    And the stack still accepts connections

    Examples:
      | case           | address    |
      | a multicast    | 224.0.0.1  |
      | another host's | 192.0.2.77 |

  @id:tcp.any.syn-source @rfc9293:3.9.2.3 @must-63 @harm:security
  Scenario Outline: A SYN from the <case> address is ignored
    A TCP must ignore a SYN whose source address no host can have.

    Given a listening port
    Then the exchange includes:
      | dir   | flags | seq | with           |
      | in    | S     | 0   | from <address> |
      | never | S     |     |                |
    And the stack still accepts connections

    Examples:
      | case      | address         |
      | broadcast | 255.255.255.255 |
      | multicast | 224.0.0.1       |
      | loopback  | 127.0.0.1       |

  @id:tcp.any.arp-other @rfc826:reception @should
  Scenario: ARP is answered only for the stack's own address, unless it is a proxy
    A host should answer an ARP request only if it is the target. Otherwise it takes the traffic of another host.

    Then the stack does not answer ARP for 192.0.2.77

  @id:tcp.any.syn-wrap @after:tcp.any.syn @rfc9293:3.4
  Scenario Outline: A SYN may have the sequence number <number>
    Every sequence number is as good as any other, so a TCP must open a connection that starts with this one.

    Given my initial sequence number is <number>
    And a listening port
    Then the exchange includes:
      | dir | flags | seq | ack | len |
      | in  | S     | 0   |     |     |
      | out | SA    | 0   | 1   |     |
      | in  | A     | 1   | 1   |     |
      | in  | PA    | 1   |     | 10  |
      | out | A     |     | 11  |     |

    Examples:
      | number     |
      | 0          |
      | 4294967295 |

  @id:tcp.any.syn-twice @after:tcp.any.syn @rfc9293:3.10.7.4 @harm:hang
  Scenario: A SYN that arrives twice opens one connection
    The copy of a SYN is an old duplicate, so a TCP must keep the connection that the first one began.

    Given a listening port
    And the exchange includes:
      | dir | flags | seq | ack |
      | in  | S     | 0   |     |
      | out | SA    | 0   | 1   |
    Then the exchange includes:
      | time | dir | flags | seq | ack | len |
      |      | in  | S     | 0   |     |     |
      | +0.2 | in  | A     | 1   | 1   |     |
      |      | in  | PA    | 1   | 1   | 10  |
      |      | out | A     |     | 11  |     |

  @id:tcp.any.syn-ack-early @after:tcp.any.syn @rfc6298:2 @should @harm:cosmetic
  Scenario: A SYN-ACK is not resent in a hurry
    Until it has measured a round trip, a TCP should wait a second before it retransmits.

    Given a listening port
    And the exchange includes:
      | dir | flags | seq | ack |
      | in  | S     | 0   |     |
      | out | SA    | 0   | 1   |
    Then the exchange includes:
      | time | dir   | flags | seq | ack | len |
      | +0.4 | never | SA    |     |     |     |
      |      | in    | A     | 1   | 1   |     |
      |      | in    | PA    | 1   |     | 10  |
      |      | out   | A     |     | 11  |     |

  @id:tcp.any.handshake-slow @after:tcp.any.syn @rfc9293:3.8.3 @should @harm:hang
  Scenario: A handshake may take some seconds
    Unless its program gives up, a TCP tries for minutes to open a connection, so after a few seconds it should still be waiting.

    Given a listening port
    And the exchange includes:
      | dir | flags | seq | ack |
      | in  | S     | 0   |     |
      | out | SA    | 0   | 1   |
    Then the exchange includes:
      | time | dir | flags | seq | ack | len |
      | +3.5 | in  | A     | 1   | 1   |     |
      |      | in  | PA    | 1   |     | 10  |
      |      | out | A     |     | 11  |     |

  @id:tcp.any.handshake-old-ack @after:tcp.any.handshake-bad-ack @rfc9293:3.10.7.4 @harm:security
  Scenario: Data is not taken from a peer that has not acknowledged the SYN
    A half-open connection must be opened only by an ACK that covers its SYN, or anybody could send data from a forged address.

    Given a listening port
    And the exchange includes:
      | dir | flags | seq | ack |
      | in  | S     | 0   |     |
      | out | SA    | 0   | 1   |
    Then the exchange includes:
      | dir   | flags | seq | ack | len |
      | in    | PA    | 1   | 0   | 10  |
      | never | A     |     | 2.. |     |
    And the stack still accepts connections

  @id:tcp.any.handshake-fin @after:tcp.any.handshake-data @rfc9293:3.10.7.4 @should @harm:cosmetic
  Scenario: The ACK that ends the handshake may carry a FIN
    Once the ACK has opened the connection, a TCP should go on to process a FIN in the same segment, and not wait for another.

    Given a listening port
    And the exchange includes:
      | dir | flags | seq | ack |
      | in  | S     | 0   |     |
      | out | SA    | 0   | 1   |
    Then the exchange includes:
      | dir | flags | seq | ack |
      | in  | FA    | 1   | 1   |
      | out | A     |     | 2   |

  @id:tcp.any.handshake-reset-outside @after:tcp.any.syn @rfc9293:3.5.3 @harm:security
  Scenario: A reset outside the window leaves a half-open connection alone
    A reset is valid only if its sequence number is in the window, also during the handshake.

    Given a listening port
    And the exchange includes:
      | dir | flags | seq | ack |
      | in  | S     | 0   |     |
      | out | SA    | 0   | 1   |
    Then the exchange includes:
      | dir | flags | seq        | ack | len |
      | in  | R     | 1500000000 |     |     |
      | in  | A     | 1          | 1   |     |
      | in  | PA    | 1          |     | 10  |
      | out | A     |            | 11  |     |

  @id:tcp.any.handshake-two @alone @after:tcp.any.syn @rfc9293:3.9.1.1 @interop @harm:hang
  Scenario: A handshake survives the start of another
    Clients often connect at the same moment. A listener may make the second wait, but the first has to complete.

    Given a listening port
    And the exchange includes:
      | dir | flags | seq | ack |
      | in  | S     | 0   |     |
      | out | SA    | 0   | 1   |
    Then the exchange includes:
      | time | dir | flags | seq | ack | len | with   |
      |      | in  | S     | 0   |     |     | conn 2 |
      | +0.1 | in  | A     | 1   | 1   |     |        |
      |      | in  | PA    | 1   |     | 10  |        |
      |      | out | A     |     | 11  |     |        |
