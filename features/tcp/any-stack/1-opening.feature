@tcp @black-box @rfc9293:3.10.7.2 @must @harm:breaks-clients
Feature: Opening a connection to any stack
  These need only a listening port. Sequence numbers count from each side's SYN.

  @id:tcp.any.syn @rfc9293:3.5
  Scenario: A SYN gets a SYN-ACK
    Given a listening port
    Then the exchange includes:
      | dir | flags | seq | ack | with     |
      | in  | S     | 0   |     | mss 1000 |
      | out | SA    | 0   | 1   |          |

  @id:tcp.any.syn-bare @after:tcp.any.syn @rfc9293:3.5
  Scenario: A SYN needs no options
    Given a listening port
    Then the exchange includes:
      | dir | flags | seq | ack |
      | in  | S     | 0   |     |
      | out | SA    | 0   | 1   |

  @id:tcp.any.syn-data @after:tcp.any.syn
  Scenario: A SYN may carry data, which may be left for later
    Given a listening port
    Then the exchange includes:
      | dir | flags | seq | ack   | len |
      | in  | S     | 0   |       | 10  |
      | out | SA    | 0   | 1..11 |     |

  @id:tcp.any.syn-ack-lost @after:tcp.any.syn @rfc9293:3.8.1 @harm:hang
  Scenario: A lost SYN-ACK is made up for
    Given a listening port
    Then the exchange includes:
      | time   | dir | flags | seq | ack |
      |        | in  | S     | 0   |     |
      |        | out | SA    | 0   | 1   |
      | +0.7   | in  | S     | 0   |     |
      | +0..10 | out | SA    |     | 1   |

  @id:tcp.any.syn-ack-resent @after:tcp.any.syn-ack-lost @rfc9293:3.8.1 @should @harm:hang
  Scenario: A SYN-ACK is resent unasked, unless it was a cookie
    Given a listening port
    Then the exchange includes:
      | time   | dir | flags | seq | ack |
      |        | in  | S     | 0   |     |
      |        | out | SA    | 0   | 1   |
      | +0..10 | out | SA    | 0   | 1   |

  @id:tcp.any.listen-ack @harm:hang
  Scenario: An ACK that belongs to no connection gets a reset with its number
    Given a listening port
    Then the exchange includes:
      | dir | flags | seq | ack |
      | in  | A     | 1   | 500 |
      | out | R     | 500 |     |

  @id:tcp.any.listen-syn-ack @after:tcp.any.listen-ack
  Scenario: A SYN-ACK opens no connection
    Given a listening port
    Then the exchange includes:
      | dir | flags | seq | ack |
      | in  | SA    | 0   | 500 |
      | out | R     | 500 |     |

  @id:tcp.any.listen-reset @rfc9293:3.5.2 @harm:hang
  Scenario: A reset to a listener is not answered, and the listener stays
    Given a listening port
    Then the exchange includes:
      | dir   | flags | seq |
      | in    | R     | 1   |
      | never |       |     |
    And the stack still accepts connections

  @id:tcp.any.listen-odd-flags @harm:security
  Scenario Outline: A segment with <flags> opens no connection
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
  Scenario: A handshake that acknowledges what was never sent gets a reset
    Given a listening port
    Then the exchange includes:
      | dir | flags | seq    | ack    |
      | in  | S     | 0      |        |
      | out | SA    | 0      | 1      |
      | in  | A     | 1      | 100000 |
      | out | R     | 100000 |        |

  @id:tcp.any.handshake-data @after:tcp.any.syn @rfc9293:3.10.7.4 @harm:data-loss
  Scenario: The ACK that ends the handshake may carry data
    Given a listening port
    Then the exchange includes:
      | dir | flags | seq | ack | len |
      | in  | S     | 0   |     |     |
      | out | SA    | 0   | 1   |     |
      | in  | PA    | 1   | 1   | 10  |
      | out | A     |     | 11  |     |

  @id:tcp.any.handshake-reset @after:tcp.any.listen-ack @rfc9293:3.10.7.4 @should
  Scenario: A reset ends a half-open connection
    Given a listening port
    Then the exchange includes:
      | time | dir | flags | seq | ack |
      |      | in  | S     | 0   |     |
      |      | out | SA    | 0   | 1   |
      |      | in  | R     | 1   |     |
      | +0.1 | in  | A     | 1   | 1   |
      |      | out | R     | 1   |     |
    And the stack still accepts connections

  @id:tcp.any.isn @after:tcp.any.syn @rfc9293:3.4.1 @should @harm:security
  Scenario: Initial sequence numbers cannot be guessed
    Given a listening port
    Then the initial sequence numbers of four connections follow no simple rule

  @id:tcp.any.syn-broadcast @rfc9293:3.9.2.3 @must-57 @harm:security
  Scenario: A SYN to the broadcast address is not answered
    Given a listening port
    Then the exchange includes:
      | dir   | flags | seq | with               |
      | in    | S     | 0   | to 255.255.255.255 |
      | never |       |     |                    |

  @id:tcp.any.arp-other @rfc826:reception @should
  Scenario: ARP is answered only for the stack's own address, unless it is a proxy
    Then the stack does not answer ARP for 192.0.2.77
