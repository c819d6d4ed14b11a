@tcp @in-process @rfc9293:3.5 @must
Feature: Opening connections
  The script is the peer, on a link without delay. The stack must send what the table says, when it says, and nothing else.
  A time counts from the row before, and sequence numbers from each side's SYN.

  @id:tcp.open.passive @must-2 @must-14 @must-67 @must-68 @must-69
  Scenario: A passive open
    Then the exchange is exactly:
      | dir | flags | seq | ack | win   | with                              |
      | app |       |     |     |       | listen                            |
      | in  | S     | 0   |     |       | mss 1000                          |
      | out | SA    | 0   | 1   | 65535 | mss 1460, no wscale, no sackok    |
      | app |       |     |     |       | state syn-received, accept blocks |
      | in  | A     | 1   | 1   |       |                                   |
      | app |       |     |     |       | accept, state established         |

  @id:tcp.open.active @must-44
  Scenario: An active open
    Then the exchange is exactly:
      | dir | flags | seq | ack | with                                  |
      | app |       |     |     | connect                               |
      | out | S     | 0   |     | mss 1460, wscale, sackok, to 10.0.2.2 |
      | app |       |     |     | state syn-sent                        |
      | in  | SA    | 0   | 1   |                                       |
      | out | A     | 1   | 1   | no mss                                |
      | app |       |     |     | state established                     |

  @id:tcp.open.simultaneous @must-10
  Scenario: Both ends open at once
    Then the exchange is exactly:
      | dir | flags | seq | ack | with               |
      | app |       |     |     | connect            |
      | out | S     | 0   |     |                    |
      | in  | S     | 0   |     |                    |
      | out | SA    | 0   | 1   |                    |
      | app |       |     |     | state syn-received |
      | in  | SA    | 0   | 1   |                    |
      | out | A     | 1   | 1   |                    |
      | app |       |     |     | state established  |

  @id:tcp.open.simultaneous-refused @must-11
  Scenario: A reset in SYN-RECEIVED refuses an active open
    Then the exchange is exactly:
      | dir | flags | seq | ack | with                                   |
      | app |       |     |     | connect                                |
      | out | S     | 0   |     |                                        |
      | in  | S     | 0   |     |                                        |
      | out | SA    | 0   | 1   |                                        |
      | in  | R     | 1   |     |                                        |
      | app |       |     |     | error ConnectionRefused, connections 0 |

  @id:tcp.open.passive-reset @must-11
  Scenario: A reset in SYN-RECEIVED sends a passive open back to listening
    Given a listening port
    Then the exchange is exactly:
      | dir | flags | seq | ack | with                         |
      | in  | S     | 0   |     |                              |
      | out | SA    | 0   | 1   |                              |
      | in  | R     | 1   |     |                              |
      | app |       |     |     | connections 0, accept blocks |
      | in  | S     | 0   |     | conn 2                       |
      | out | SA    | 0   | 1   | conn 2                       |

  @id:tcp.open.refused @rfc9293:3.10.7.3
  Scenario: A reset that acknowledges the SYN refuses the connection
    Then the exchange is exactly:
      | time | dir  | flags | seq | ack | with                                       |
      |      | app  |       |     |     | connect                                    |
      |      | out  | S     | 0   |     |                                            |
      |      | in   | RA    | 0   | 1   |                                            |
      |      | app  |       |     |     | state closed, read fails ConnectionRefused |
      | +10  | none |       |     |     |                                            |

  @id:tcp.open.reset-unacceptable @rfc9293:3.10.7.3
  Scenario: A reset that does not acknowledge the SYN is ignored
    Then the exchange is exactly:
      | dir | flags | seq | ack | with           |
      | app |       |     |     | connect        |
      | out | S     | 0   |     |                |
      | in  | R     | 0   |     |                |
      | in  | RA    | 0   | 0   |                |
      | in  | RA    | 0   | 2   |                |
      | app |       |     |     | state syn-sent |

  @id:tcp.open.old-syn-ack @rfc9293:3.10.7.3
  Scenario: A SYN-ACK for another SYN gets a reset, and the open goes on
    Then the exchange is exactly:
      | dir | flags | seq | ack | with    |
      | app |       |     |     | connect |
      | out | S     | 0   |     |         |
      | in  | SA    | 0   | 90  |         |
      | out | R     | 90  |     |         |
      | in  | SA    | 0   | 1   |         |
      | out | A     | 1   | 1   |         |

  @id:tcp.open.ack-without-syn @rfc9293:3.10.7.3
  Scenario: An ACK without a SYN opens nothing
    Then the exchange is exactly:
      | dir | flags | seq | ack | with           |
      | app |       |     |     | connect        |
      | out | S     | 0   |     |                |
      | in  | A     | 0   | 1   |                |
      | app |       |     |     | state syn-sent |

  @id:tcp.open.half-open @rfc9293:3.5.1
  Scenario: A peer that remembers an older connection is reset
    Then the exchange is exactly:
      | time | dir | flags | seq  | ack  | with    |
      |      | app |       |      |      | connect |
      |      | out | S     | 0    |      |         |
      |      | in  | A     | 300  | 5000 |         |
      |      | out | R     | 5000 |      |         |
      | +1   | out | S     | 0    |      |         |

  @id:tcp.open.bad-final-ack @rfc9293:3.10.7.4
  Scenario: An unacceptable ACK in SYN-RECEIVED gets a reset and changes nothing
    Given a listening port
    Then the exchange is exactly:
      | dir | flags | seq | ack | with              |
      | in  | S     | 0   |     |                   |
      | out | SA    | 0   | 1   |                   |
      | in  | A     | 1   | 0   |                   |
      | out | R     | 0   |     |                   |
      | in  | A     | 1   | 2   |                   |
      | out | R     | 2   |     |                   |
      | in  | A     | 1   | 1   |                   |
      | app |       |     |     | state established |

  @id:tcp.open.duplicate-syn @rfc9293:3.4.3
  Scenario: A repeated SYN gets the same SYN-ACK
    Given a listening port
    Then the exchange is exactly:
      | time | dir | flags | seq | ack | with          |
      |      | in  | S     | 0   |     |               |
      |      | out | SA    | 0   | 1   |               |
      | +0.5 | in  | S     | 0   |     |               |
      |      | out | SA    | 0   | 1   |               |
      |      | app |       |     |     | connections 1 |

  @id:tcp.open.different-syn @rfc9293:3.10.7.4
  Scenario: A different SYN inside the window sends a passive open back to listening
    Given a listening port
    Then the exchange is exactly:
      | dir | flags | seq | ack | with                         |
      | in  | S     | 0   |     |                              |
      | out | SA    | 0   | 1   |                              |
      | in  | S     | 100 |     |                              |
      | app |       |     |     | connections 0, accept blocks |

  @id:tcp.open.syn-data @rfc9293:3.10.7.2
  Scenario: Data on a SYN is not delivered before the handshake ends
    Given a listening port
    Then the exchange is exactly:
      | dir | flags | seq | ack | len | with        |
      | in  | S     | 0   |     | 10  |             |
      | out | SA    | 0   | 1   |     |             |
      | in  | A     | 1   | 1   |     |             |
      | app |       |     |     |     | read blocks |
      | in  | PA    | 1   | 1   | 10  |             |
      | app |       |     |     |     | read 10     |

  @id:tcp.open.write-early @rfc9293:3.10.2
  Scenario: Data written during the handshake waits for its end
    Then the exchange is exactly:
      | dir | flags | seq | ack | len | with     |
      | app |       |     |     |     | connect  |
      | out | S     | 0   |     |     |          |
      | app |       |     |     |     | write 10 |
      | in  | SA    | 0   | 1   |     |          |
      | out | PA    | 1   | 1   | 10  |          |

  @id:tcp.open.closed-port-syn @rfc9293:3.10.7.1
  Scenario: A SYN to a closed port is refused
    Then the exchange is exactly:
      | dir | flags | seq | ack |
      | in  | S     | 0   |     |
      | out | RA    | =0  | 1   |

  @id:tcp.open.closed-port-data @rfc9293:3.10.7.1
  Scenario: The reset for a segment without ACK acknowledges all of it
    Then the exchange is exactly:
      | dir | flags | seq | ack | len |
      | in  | F     | 5   |     | 10  |
      | out | RA    | =0  | 16  |     |

  @id:tcp.open.closed-port-ack @rfc9293:3.10.7.1
  Scenario: The reset for a segment with ACK takes its number from it
    Then the exchange is exactly:
      | dir | flags | seq | ack |
      | in  | A     | 5   | 700 |
      | out | R     | 700 |     |

  @id:tcp.open.closed-port-reset @rfc9293:3.10.7.1
  Scenario: A reset is never answered
    Then the exchange is exactly:
      | time | dir  | flags | seq | ack |
      |      | in   | R     | 5   |     |
      |      | in   | RA    | 5   | 700 |
      | +5   | none |       |     |     |

  @id:tcp.open.listen-beside @rfc9293:3.9.1.1 @must-41 @must-42
  Scenario: Listening on a port leaves a connection that is opening there alone
    Then the exchange is exactly:
      | dir | flags | seq | ack | with              |
      | app |       |     |     | connect           |
      | out | S     | 0   |     |                   |
      | app |       |     |     | listen            |
      | in  | S     | 0   |     | conn 2            |
      | out | SA    | 0   | 1   | conn 2            |
      | in  | SA    | 0   | 1   |                   |
      | out | A     | 1   | 1   |                   |
      | app |       |     |     | state established |

  @id:tcp.open.listen-address @rfc9293:3.9.1.1 @must-43
  Scenario: A listener may be tied to one local address
    Then the exchange is exactly:
      | dir | flags | seq | ack | with                                |
      | app |       |     |     | listen on 127.0.0.1                 |
      | in  | S     | 0   |     |                                     |
      | out | RA    | =0  | 1   |                                     |
      | app |       |     |     | stop listening, listen on 10.0.2.15 |
      | in  | S     | 0   |     |                                     |
      | out | SA    | 0   | 1   |                                     |

  @id:tcp.open.local-address @rfc9293:3.9.1.1 @must-43 @must-45
  Scenario: An active open may name its local address, if that is the host's
    Then the exchange is exactly:
      | dir | flags | seq | ack | with                                             |
      | app |       |     |     | connect from 10.0.2.99 fails AddressNotAvailable |
      | app |       |     |     | connect from 10.0.2.15                           |
      | out | S     | 0   |     |                                                  |
      | in  | SA    | 0   | 1   |                                                  |
      | out | A     | 1   | 1   |                                                  |

  @id:tcp.open.loopback-source @rfc1122:3.2.1.3
  Scenario: A loopback address cannot open a connection to another host
    Then the exchange is exactly:
      | dir | with                                                            |
      | app | connect from 127.0.0.1 fails AddressNotAvailable, connections 0 |

  @id:tcp.open.invalid-remote @rfc9293:3.9.1.1 @must-46
  Scenario Outline: An open to <address> is refused
    Then the exchange is exactly:
      | dir | with                                                          |
      | app | connect to <address> fails AddressNotAvailable, connections 0 |

    Examples:
      | address         |
      | 255.255.255.255 |
      | 10.0.2.255      |
      | 224.0.0.1       |
      | 0.0.0.0         |

  @id:tcp.open.invalid-source @rfc9293:3.9.2.3 @must-63
  Scenario Outline: A SYN from <address> is ignored
    Given a listening port
    Then the exchange is exactly:
      | dir | flags | seq | with                               |
      | in  | S     | 0   | from <address>                     |
      | app |       |     | connections 0, counter IpDropped 1 |

    Examples:
      | address    |
      | 10.0.2.255 |
      | 224.0.0.1  |
      | 127.0.0.1  |
      | 10.0.2.15  |

  @id:tcp.open.invalid-destination @rfc9293:3.9.2.3 @must-57
  Scenario Outline: A SYN to <address> is ignored
    Given a listening port
    Then the exchange is exactly:
      | dir | flags | seq | with                               |
      | in  | S     | 0   | to <address>                       |
      | app |       |     | connections 0, counter IpDropped 1 |

    Examples:
      | address    |
      | 10.0.2.255 |
      | 224.0.0.1  |
      | 10.0.2.16  |

  @id:tcp.open.gateway @rfc1122:3.3.1
  Scenario: A host on another network is reached through the gateway
    Then the exchange is exactly:
      | dir | flags | seq | with                 |
      | app |       |     | connect to 192.0.2.1 |
      | out | S     | 0   | to 192.0.2.1         |

  @id:tcp.open.isn-clock @rfc9293:3.4.1 @must-8
  Scenario: The same ports get an initial sequence number that has moved on with the clock
    Given a listening port
    Then the exchange is exactly:
      | time | dir | flags | seq            | ack |
      |      | in  | S     | 0              |     |
      |      | out | SA    | 0              | 1   |
      |      | in  | R     | 1              |     |
      | +2   | in  | S     | 0              |     |
      |      | out | SA    | 500000..500010 | 1   |

  @id:tcp.open.isn-secret @rfc9293:3.4.1 @must-9
  Scenario: One connection's initial sequence number tells nothing of another's
    Given a listening port
    Then the exchange is exactly:
      | dir | flags | seq | ack |
      | in  | S     | 0   |     |
      | out | SA    | 0   | 1   |
    And the initial sequence numbers of four connections follow no simple rule

  @id:tcp.open.stop-listening @rfc9293:3.10.4
  Scenario: A listener that closes resets what it had not accepted, and frees its port
    Given a listening port
    Then the exchange is exactly:
      | dir | flags | seq | ack | with                  |
      | in  | S     | 0   |     |                       |
      | out | SA    | 0   | 1   |                       |
      | in  | A     | 1   | 1   |                       |
      | app |       |     |     | stop listening        |
      | out | RA    | 1   | 1   |                       |
      | in  | S     | 0   |     | conn 2                |
      | out | RA    | =0  | 1   | conn 2                |
      | app |       |     |     | connections 0, listen |

  @id:tcp.open.syn-flood @rfc4987:3.4
  Scenario: A SYN flood is bounded and counted, and a real client gets in
    Given the stack has a backlog of 16
    And a listening port
    When I send 2000 SYNs from other ports and answer none
    Then the exchange is exactly:
      | dir | flags | seq | ack | with                                       |
      | app |       |     |     | connections 16, counter TcpSynDropped 1984 |
      | in  | S     | 0   |     |                                            |
      | out | SA    | 0   | 1   |                                            |
      | in  | A     | 1   | 1   |                                            |
      | app |       |     |     | accept                                     |

  @id:tcp.open.backlog-full @rfc4987:3.4
  Scenario: Connections that wait to be accepted are not pushed out
    Given the stack has a backlog of 1
    And a listening port
    Then the exchange is exactly:
      | dir | flags | seq | ack | with   |
      | in  | S     | 0   |     |        |
      | out | SA    | 0   | 1   |        |
      | in  | A     | 1   | 1   |        |
      | in  | S     | 0   |     | conn 2 |
      | app |       |     |     | accept |
      | in  | S     | 0   |     | conn 2 |
      | out | SA    | 0   | 1   | conn 2 |
