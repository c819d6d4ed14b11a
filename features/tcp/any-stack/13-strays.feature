@tcp @black-box @rfc9293:3.10.7.1 @must @harm:hang
Feature: Segments that belong to no connection, with any stack
  They come from a peer that has a connection which the stack has forgotten, or they go to a port on which nothing listens.

  @id:tcp.any.closed-syn @basic
  Scenario: A SYN to a closed port is refused
    A TCP must answer a SYN for which there is no listener with a reset that acknowledges it, or the client waits for minutes.

    Given a closed port
    Then the exchange includes:
      | dir | flags | seq | ack | with     |
      | in  | S     | 0   |     | mss 1000 |
      | out | RA    |     | 1   |          |

  @id:tcp.any.closed-numbers @after:tcp.any.syn-data @after:tcp.any.closed-syn @harm:cosmetic
  Scenario Outline: The reset for <case> without an ACK bit acknowledges all of it
    A reset for a segment without an ACK bit must have the sequence number zero, and acknowledge the segment's data and flags.

    Given a closed port
    Then the exchange includes:
      | dir | flags   | seq | ack   | len   |
      | in  | <flags> | 0   |       | <len> |
      | out | RA      | =0  | <ack> |       |

    Examples:
      | case            | flags | len | ack |
      | a SYN with data | S     | 10  | 11  |
      | a FIN           | F     | 0   | 1   |

  @id:tcp.any.closed-ack @after:tcp.any.closed-syn @after:tcp.any.listen-ack
  Scenario: A segment with an ACK bit gets a reset with that number
    A reset must take its sequence number from the acknowledgment of the segment that it answers, or the peer will not accept it.

    Given a closed port
    Then the exchange includes:
      | dir | flags | seq | ack | len |
      | in  | PA    | 1   | 500 | 10  |
      | out | R     | 500 |     |     |

  @id:tcp.any.closed-reset @after:tcp.any.listen-reset
  Scenario: A reset to a closed port is not answered
    A TCP must never answer a reset, or two of them would go on for ever.

    Given a closed port
    Then the exchange includes:
      | dir   | flags | seq | ack |
      | in    | RA    | 1   | 500 |
      | never |       |     |     |
    And the stack still accepts connections

  @id:tcp.any.closed-damaged @after:tcp.any.data-damaged @rfc9293:3.1 @must-3 @harm:cosmetic
  Scenario: A damaged segment to a closed port is not answered
    A receiver must check the checksum first, because the damage may be in the port, and the reset would then hit a live connection.

    Given a closed port
    Then the exchange includes:
      | dir   | flags | seq | ack | with         |
      | in    | A     | 1   | 500 | bad checksum |
      | never |       |     |     |              |
    And the stack still accepts connections

  @id:tcp.any.forgotten @after:tcp.any.listen-ack @rfc9293:3.5.2
  Scenario Outline: <case> from a forgotten connection gets a reset
    A TCP must answer a segment for a connection that does not exist with a reset, so that the peer can let go of it.

    Given a listening port
    Then the exchange includes:
      | dir | flags   | seq | ack | len   |
      | in  | <flags> | 1   | 500 | <len> |
      | out | R       | 500 |     |       |

    Examples:
      | case  | flags | len |
      | Data  | PA    | 10  |
      | A FIN | FA    | 0   |

  @id:tcp.any.stray @after:tcp.any.data @rfc9293:3.4.1 @harm:data-loss
  Scenario Outline: <case> from another connection leaves a live one alone
    A connection is named by both addresses and both ports, so a TCP must not apply a segment to one that differs in any of them.

    Given a quiet connection
    Then the exchange includes:
      | time | dir   | flags   | seq | ack | len   | with                   |
      |      | in    | <flags> | 1   | 1   | <len> | garbage, from <source> |
      | +0.3 | never | A       |     | 2.. |       |                        |
      |      | in    | PA      | 1   |     | 10    |                        |
      |      | out   | A       |     | 11  |       |                        |

    Examples:
      | case                         | flags | len | source         |
      | Data                         | PA    | 20  | another port   |
      | A FIN                        | FA    | 0   | another port   |
      | A reset                      | R     | 0   | another port   |
      | A SYN-ACK                    | SA    | 0   | another port   |
      | Data with a similar port     | PA    | 20  | a similar port |
      | Data with another address    | PA    | 20  | 192.0.2.77     |
      | A reset with another address | R     | 0   | 192.0.2.77     |

  @id:tcp.any.stray-while-sending @after:tcp.any.send-resent @after:tcp.any.stray.data @rfc9293:3.4.1 @harm:data-loss
  Scenario: Answering a forgotten connection does not disturb a live one's data
    A TCP must keep the data of each connection until that connection's peer has acknowledged it.

    Given a connection on which the stack has 6000 bytes to send
    And the stack has sent what it can
    When the exchange includes:
      | dir | flags | seq  | ack  | len | with                       |
      | in  | A     | next | next |     | from another port          |
      | in  | FPA   | 5000 | 7000 | 10  | garbage, from another port |
    And all that the stack has sent is lost
    Then I receive 6000 bytes
