@tcp @black-box @rfc9293:3.8.1 @must @harm:data-loss
Feature: Any stack as a sender of much data
  The program on the stack writes as fast as it can, and we receive in every way that a network or a peer may cause. Data that is resent
  must be the same as before, and where we know what the program wrote, the bytes are compared with that too.

  @id:tcp.any.send @basic @rfc9293:3.8
  Scenario: A stream is delivered
    A TCP must deliver all that its program writes, in order.

    Given a connection on which the stack has 20000 bytes to send
    Then I receive 20000 bytes

  @id:tcp.any.send-mss @basic @rfc9293:3.7.1 @must-14 @must-16 @harm:breaks-clients
  Scenario Outline: Segments fit the MSS that the peer has named (<case>)
    A TCP must not send a segment that is larger than its peer's MSS.

    Given my SYN offers "<options>"
    And a connection on which the stack has 6000 bytes to send
    When I receive 6000 bytes
    Then no segment holds more than <size> bytes

    Examples:
      | case                    | options                                    | size |
      | 1000                    | mss 1000                                   | 1000 |
      | 300                     | mss 300                                    | 300  |
      | unaligned               | nop, mss 400                               | 400  |
      | after-an-unknown-option | raw fd 06 02 04 05 b4, mss 400             | 400  |
      | after-the-usual-options | sackok, timestamps, nop, wscale 0, mss 400 | 400  |

  @id:tcp.any.send-default-mss @after:tcp.any.send-mss.1000 @rfc9293:3.7.1 @must-15 @harm:breaks-clients
  Scenario: Segments hold at most 536 bytes if the peer has named no MSS
    A TCP must assume an MSS of 536 bytes if its peer's SYN has no such option.

    Given my SYN offers ""
    And a connection on which the stack has 6000 bytes to send
    When I receive 6000 bytes
    Then no segment holds more than 536 bytes

  @id:tcp.any.send-huge-mss @after:tcp.any.send @rfc9293:3.7.1 @must-16 @harm:hang
  Scenario: A huge MSS does not make segments outgrow the link
    The segments of a TCP must fit its own link as well as its peer's MSS.

    Given my SYN offers "mss 65495"
    And a connection on which the stack has 12000 bytes to send
    Then I receive 12000 bytes

  @id:tcp.any.send-resent @basic @after:tcp.any.greeting-resent
  Scenario: A flight that is lost as a whole is resent
    A TCP must keep all that is not acknowledged, and retransmit it when its timer expires.

    Given a connection on which the stack has 6000 bytes to send
    When all that the stack has sent is lost
    Then I receive 6000 bytes

  @id:tcp.any.send-loss @after:tcp.any.send-resent
  Scenario Outline: A stream is delivered in spite of loss (<case>)
    A TCP must retransmit every byte that is not acknowledged, whichever of its segments are lost.

    Given my SYN offers "mss 500"
    And a connection on which the stack has 10000 bytes to send
    Then I receive 10000 bytes with "<pattern>"

    Examples:
      | case          | pattern               |
      | first         | lose 1                |
      | second        | lose 2                |
      | later         | lose 9                |
      | neighbours    | lose 5 6              |
      | apart         | lose 5 8              |
      | twice         | lose 4 4              |
      | regular       | lose every 5          |
      | no-reassembly | lose 5, no reassembly |
      | with-few-acks | lose 6, ack flights   |

  @id:tcp.any.send-acks @after:tcp.any.send
  Scenario Outline: A stream is delivered however it is acknowledged (<case>)
    An acknowledgment covers all earlier bytes and no later ones, so a TCP must cope with one at any place in the stream.

    Given my SYN offers "mss 500"
    And a connection on which the stack has 10000 bytes to send
    Then I receive 10000 bytes with "ack <case>"

    Examples:
      | case      |
      | pairs     |
      | flights   |
      | halves    |
      | slices    |
      | twice     |
      | reordered |
      | lossy     |

  @id:tcp.any.send-partly-acknowledged @after:tcp.any.send-resent @after:tcp.any.greeting-rest
  Scenario: The rest of a flight is resent after an ACK in the middle of a segment
    A segment stays on the retransmission queue until all of it is acknowledged, so a TCP must resend the rest with the same bytes.

    Given a connection on which the stack has 6000 bytes to send
    And the stack has sent what it can
    When the exchange includes:
      | dir | flags | seq  | ack |
      | in  | A     | next | 8   |
    And all that the stack has sent is lost
    Then I receive 6000 bytes

  @id:tcp.any.send-future-ack @after:tcp.any.send-resent @after:tcp.any.ack-future @rfc9293:3.10.7.4
  Scenario: An ACK for more than was sent frees nothing
    A TCP must drop a segment that acknowledges something that it has not sent, so it must still resend what is in flight.

    Given a connection on which the stack has 6000 bytes to send
    And the stack has sent what it can
    When the exchange includes:
      | dir | flags | seq  | ack        |
      | in  | A     | next | next+20000 |
    And all that the stack has sent is lost
    Then I receive 6000 bytes

  @id:tcp.any.send-stray-ack @after:tcp.any.send-resent @rfc9293:3.10.7.4
  Scenario: The ACK in a segment far outside the window frees nothing
    A TCP must test the sequence number of a segment before it uses its acknowledgment.

    Given a connection on which the stack has 6000 bytes to send
    And the stack has sent what it can
    When the exchange includes:
      | dir | flags | seq        | ack  |
      | in  | A     | 1500000000 | next |
    And all that the stack has sent is lost
    Then I receive 6000 bytes

  @id:tcp.any.send-crowded @alone @after:tcp.any.send-resent
  Scenario: Data is kept for resending when several connections have some in flight
    A TCP that is short of memory may make its program wait, but it must not free data that is not yet acknowledged.

    Given a connection on which the stack has 6000 bytes to send
    And another connection on which the stack has 6000 bytes to send
    And another connection on which the stack has 6000 bytes to send
    When all that the stack has sent is lost
    Then I receive 6000 bytes

  @id:tcp.any.send-long @after:tcp.any.send @after:tcp.any.send-loss.later @rfc9293:3.8
  Scenario Outline: A stream of more than 64 KiB is delivered (<case>)
    A TCP must deliver a stream of any length, also once its counters have passed 16 bits and its buffers have gone round.

    Given a connection on which the stack has 140000 bytes to send
    Then I receive 140000 bytes with "<pattern>"

    Examples:
      | case      | pattern     |
      | plain     | ack each    |
      | few-acks  | ack pairs   |
      | late-loss | lose 67 120 |

  @id:tcp.any.send-both-ways @after:tcp.any.send-loss.later @after:tcp.any.data @rfc9293:3.8
  Scenario: The bytes of a program that writes in small pieces survive loss
    A TCP must retransmit the bytes that its program wrote, also when it has been given more since and packs them anew.

    Given a connection to a program that echoes
    When the exchange includes:
      | time | dir | flags | seq | ack | len |
      |      | in  | PA    | 1   | 1   | 30  |
      | +0.1 | in  | PA    | 31  | 1   | 50  |
      | +0.1 | in  | PA    | 81  | 1   | 7   |
      |      | out | A     |     | 88  |     |
    And all that the stack has sent is lost
    Then the program has read exactly what the stack acknowledged
