@tcp @black-box @rfc9293:3.10.7.4 @must @harm:hang @after:tcp.any.data
Feature: Closing and resetting, with any stack
  When and whether the program behind the port closes is not judged.

  @id:tcp.any.fin @basic @rfc9293:3.6
  Scenario: A FIN is acknowledged
    A TCP must acknowledge a FIN, which takes up one sequence number.

    Given an open connection
    Then the exchange includes:
      | dir | flags | seq | ack |
      | in  | FA    | 1   |     |
      | out | A     |     | 2   |

  @id:tcp.any.fin-data @after:tcp.any.fin @harm:data-loss
  Scenario: A FIN may come with data
    A TCP must take the data of a segment and then its FIN.

    Given an open connection
    Then the exchange includes:
      | dir | flags | seq | ack | len |
      | in  | FPA   | 1   |     | 10  |
      | out | A     |     | 12  |     |

  @id:tcp.any.fin-duplicate @after:tcp.any.fin
  Scenario: A FIN that comes again is acknowledged again, and counted once
    A TCP must answer an old duplicate with an ACK, or a peer whose FIN was acknowledged in vain can never finish closing.

    Given an open connection
    And the exchange includes:
      | dir | flags | seq | ack |
      | in  | FA    | 1   | 1   |
      | out | A     |     | 2   |
    Then the exchange includes:
      | time | dir   | flags | seq | ack |
      | +0.6 | in    | FA    | 1   | 1   |
      |      | out   | A     |     | 2   |
      |      | never | A     |     | 3.. |

  @id:tcp.any.fin-gap @harm:data-loss
  Scenario: A FIN does not overtake missing data
    A TCP must process segments in the order of their sequence numbers, so a FIN has to wait for the data before it.

    Given an open connection
    Then the exchange includes:
      | dir   | flags | seq | ack    | len |
      | in    | FA    | 11  |        |     |
      | never | A     |     | 2..    |     |
      | in    | PA    | 1   |        | 10  |
      | out   | A     |     | 11..12 |     |

  @id:tcp.any.reset @rfc9293:3.5.3
  Scenario: A reset ends the connection without an answer
    A reset with the expected sequence number must end the connection, and must not be answered.

    Given an open connection
    Then the exchange includes:
      | dir   | flags | seq | ack  | len |
      | in    | R     | 1   |      |     |
      | never | R     |     |      |     |
      | in    | PA    | 1   | next | 10  |
      | out   | R     |     |      |     |

  @id:tcp.any.reset-outside @after:tcp.any.reset @rfc9293:3.5.3 @harm:security
  Scenario: A reset outside the window is ignored
    A reset is valid only if its sequence number is in the window, so a TCP must keep the connection after any other.

    Given an open connection
    Then the exchange includes:
      | dir | flags | seq        | ack | len |
      | in  | R     | 1500000000 |     |     |
      | in  | PA    | 1          |     | 10  |
      | out | A     |            | 11  |     |

  @id:tcp.any.reset-inexact @rfc5961:3.2 @should @harm:security
  Scenario: A reset inside the window but not at its edge is challenged
    A TCP should answer a reset that is in the window but not exact with an ACK, so that a blind guess cannot end a connection.

    Given an open connection
    Then the exchange includes:
      | dir | flags | seq | ack | len |
      | in  | R     | 5   |     |     |
      | out | A     |     | 1   |     |
      | in  | PA    | 1   |     | 10  |
      | out | A     |     | 11  |     |

  @id:tcp.any.reset-damaged @rfc9293:3.1 @must-3
  Scenario: A reset with a bad checksum is ignored
    A receiver must check the checksum of every segment, a reset included.

    Given an open connection
    Then the exchange includes:
      | dir | flags | seq | ack | len | with         |
      | in  | R     | 1   |     |     | bad checksum |
      | in  | PA    | 1   |     | 10  |              |
      | out | A     |     | 11  |     |              |

  @id:tcp.any.syn-duplicate @rfc9293:3.10.7.4
  Scenario: A late copy of the SYN does not end the connection
    An old SYN lies outside the window, so a TCP must drop it and keep the connection.

    Given an open connection
    Then the exchange includes:
      | dir | flags | seq | ack | len | with     |
      | in  | PA    | 1   |     | 10  |          |
      | out | A     |     | 11  |     |          |
      | in  | S     | 0   |     |     | mss 1000 |
      | in  | PA    | 11  |     | 10  |          |
      | out | A     |     | 21  |     |          |

  @id:tcp.any.syn-inside @rfc5961:4.2 @should @harm:security
  Scenario: A SYN inside the window is challenged
    A TCP should answer any SYN on an open connection with an ACK and drop it, so that a blind guess cannot end the connection.

    Given an open connection
    Then the exchange includes:
      | dir | flags | seq | ack | len |
      | in  | S     | 5   |     |     |
      | out | A     |     | 1   |     |
      | in  | PA    | 1   |     | 10  |
      | out | A     |     | 11  |     |

  @id:tcp.any.icmp-soft @rfc9293:3.9.2.2 @must-55 @must-56
  Scenario Outline: An ICMP <case> message does not end the connection
    A TCP must not abort a connection because of a source quench, or of an ICMP error that may pass.

    Given an open connection
    Then the exchange includes:
      | dir | flags | seq | ack | len | with                    |
      | in  | icmp  | 1   |     |     | type <type> code <code> |
      | in  | PA    | 1   |     | 10  |                         |
      | out | A     |     | 11  |     |                         |

    Examples:
      | case             | type | code |
      | host-unreachable | 3    | 1    |
      | time-exceeded    | 11   | 0    |
      | source-quench    | 4    | 0    |

  @id:tcp.any.fin-outside @after:tcp.any.fin-gap @harm:data-loss
  Scenario Outline: A FIN <case> the window does not close the connection
    A TCP must drop a segment that lies outside its window, and its FIN with it.

    Given an open connection
    Then the exchange includes:
      | dir   | flags | seq      | ack | len |
      | in    | FA    | <number> |     |     |
      | never | A     |          | 2.. |     |
      | in    | PA    | 1        |     | 10  |
      | out   | A     |          | 11  |     |

    Examples:
      | case       | number     |
      | before     | -1000      |
      | far beyond | 1500000000 |

  @id:tcp.any.fin-overlap @after:tcp.any.fin-data @after:tcp.any.data-overlap @should @harm:cosmetic
  Scenario: A FIN may come with data that has been taken before
    A sender may add its FIN to the last data when it resends that, and a TCP should take the FIN without waiting for another.

    Given an open connection
    And the exchange includes:
      | dir | flags | seq | ack | len |
      | in  | PA    | 1   |     | 10  |
      | out | A     |     | 11  |     |
    Then the exchange includes:
      | dir | flags | seq | ack | len |
      | in  | FPA   | 1   |     | 10  |
      | out | A     |     | 12  |     |

  @id:tcp.any.data-after-fin @after:tcp.any.fin @harm:data-loss
  Scenario: Data behind a FIN is not taken
    Nothing follows a FIN, so a TCP must ignore the data of a later segment.

    Given an open connection
    And the exchange includes:
      | dir | flags | seq | ack |
      | in  | FA    | 1   | 1   |
      | out | A     |     | 2   |
    Then the exchange includes:
      | dir   | flags | seq | ack | len |
      | in    | PA    | 2   | 1   | 10  |
      | never | A     |     | 3.. |     |

  @id:tcp.any.reset-with-ack @after:tcp.any.reset @rfc9293:3.5.3
  Scenario Outline: A reset that has <case> ends the connection
    A reset is validated by its sequence number alone, whatever else it carries.

    Given a quiet connection
    Then the exchange includes:
      | time | dir | flags | seq | ack   | len   |
      |      | in  | RA    | 1   | <ack> | <len> |
      | +0.2 | in  | PA    | 1   |       | 10    |
      |      | out | R     |     |       |       |

    Examples:
      | case              | ack | len |
      | an acknowledgment | 1   | 0   |

    @should
    Examples:
      | case | ack | len |
      | data | 1   | 12  |

  @id:tcp.any.reset-unanswered @after:tcp.any.reset-outside @harm:security
  Scenario Outline: A reset <case> the window is not answered
    A TCP must silently drop a reset that lies outside its window. An answer would tell a blind attacker that the connection exists.

    Given a quiet connection
    Then the exchange includes:
      | time | dir   | flags | seq      | ack | len |
      | +0.2 | in    | R     | <number> |     |     |
      |      | never |       |          |     |     |
      |      | in    | PA    | 1        |     | 10  |
      |      | out   | A     |          | 11  |     |

    Examples:
      | case       | number     |
      | before     | -100000    |
      | far beyond | 1500000000 |

  @id:tcp.any.reset-wrap @after:tcp.any.reset-outside @rfc9293:3.5.3 @harm:security
  Scenario: An old reset from before the wrap is ignored
    A reset is valid only if its sequence number is in the window, which is a comparison modulo 2^32.

    Given my initial sequence number is 4294967290
    And an open connection
    And the exchange includes:
      | dir | flags | seq | ack | len |
      | in  | PA    | 1   |     | 20  |
      | out | A     |     | 21  |     |
    Then the exchange includes:
      | dir | flags | seq  | ack | len |
      | in  | R     | -100 |     |     |
      | in  | PA    | 21   |     | 10  |
      | out | A     |      | 31  |     |

  @id:tcp.any.challenge-numbers @after:tcp.any.reset-inexact @after:tcp.any.syn-inside @after:tcp.any.answer-numbers @should @harm:security
  Scenario Outline: The challenge for a <case> has the stack's own numbers
    A challenge ACK should have the sender's next sequence number and the number that it expects, because the true peer builds its reset
    from them.

    Given a quiet connection
    Then the exchange includes:
      | dir | flags   | seq | ack |
      | in  | <flags> | 5   | -7  |
      | out | A       | 1   | 1   |

    @rfc5961:3.2
    Examples:
      | case  | flags |
      | reset | R     |

    @rfc5961:4.2
    Examples:
      | case | flags |
      | SYN  | S     |

  @id:tcp.any.syn-outside @after:tcp.any.syn-duplicate @rfc9293:3.5.1
  Scenario: A peer that has restarted is told of the old connection
    A TCP must answer a SYN outside the window with an ACK, from which the peer learns how to reset the connection that it has
    forgotten.

    Given a quiet connection
    Then the exchange includes:
      | dir | flags | seq        | ack | with     |
      | in  | S     | 1500000000 |     | mss 1000 |
      | out | A     |            | 1   |          |

  @id:tcp.any.reopen @after:tcp.any.reset @rfc9293:3.5.1
  Scenario: The ports of a connection that was reset can be used again
    A reset deletes the connection, so a TCP must take the next SYN on the same ports for a new one.

    Given a quiet connection
    Then the exchange includes:
      | time | dir | flags | seq    | ack    | with     |
      |      | in  | R     | 1      |        |          |
      | +0.6 | in  | S     | 100000 |        | mss 1000 |
      |      | out | SA    |        | 100001 |          |

  @id:tcp.any.icmp-forged @after:tcp.any.icmp-soft.host-unreachable @rfc5927:4.1 @interop @harm:security
  Scenario: An ICMP error about a segment that was never sent is ignored
    Anybody can forge an ICMP error. A stack that does not check the sequence number in it lets them end its connections.

    Given an open connection
    Then the exchange includes:
      | time | dir | flags | seq        | ack | len | with          |
      |      | in  | icmp  | 1500000000 |     |     | type 3 code 3 |
      | +0.1 | in  | PA    | 1          |     | 10  |               |
      |      | out | A     |            | 11  |     |               |
