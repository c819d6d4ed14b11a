@tcp @black-box @rfc5681:3.1 @must @harm:breaks-clients @after:tcp.any.send
Feature: Congestion control and timers, with any stack
  RFC 9293 allows other algorithms than those of RFC 5681, so these ask only for what all of them have in common.

  @id:tcp.any.late-acks @rfc6298:2 @must-18
  Scenario: The retransmission timer adapts to a slow path
    A TCP must compute its timeout from the round trips that it measures, and must not measure on a segment that it has resent.

    Given my SYN offers "mss 500"
    And my window is 1000
    And a connection on which the stack has 10000 bytes to send
    Then the stack stops resending when my ACKs are steadily 1.4 s late

  @id:tcp.any.send-backoff @after:tcp.any.backoff @rfc6298:5 @must-19
  Scenario: The time between resends of a flight grows
    A TCP must double its retransmission timeout each time that it expires, so that it does not add to congestion.

    Given a connection on which the stack has 6000 bytes to send
    And the stack has sent what it can
    Then the stack resends ever more slowly

  @id:tcp.any.slow-start @must-19
  Scenario Outline: The first flight is small (MSS <size>)
    A TCP must start slowly. RFC 5681 allows a first flight of up to four segments and RFC 6928 one of ten, so only more than twelve
    fail.

    Given my SYN offers "mss <size>"
    And a connection on which the stack has 20000 bytes to send
    Then the stack has at most 12 segments in flight

    Examples:
      | size |
      | 128  |
      | 536  |

  @id:tcp.any.slow-start-growth @after:tcp.any.slow-start.128 @must-19
  Scenario: One ACK does not open the congestion window wide
    In slow start a TCP must increase its congestion window by at most one segment for each ACK.

    Given my SYN offers "mss 128"
    And a connection on which the stack has 20000 bytes to send
    When I acknowledge one segment
    Then the stack has at most 14 segments in flight

  @id:tcp.any.loss-window @after:tcp.any.slow-start.128 @must-19
  Scenario: After a timeout only the oldest data is resent
    A TCP must reduce its congestion window to one segment when its timer expires. A second is allowed here.

    Given my SYN offers "mss 256"
    And a connection on which the stack has 20000 bytes to send
    And the stack has at least 4 segments in flight
    And its retransmission timer has expired
    Then the stack sends at most 2 segments at once

  @id:tcp.any.slow-restart @after:tcp.any.loss-window @after:tcp.any.slow-start.128 @must-19
  Scenario: After a timeout the stack starts slowly again
    After a timeout a TCP must use slow start again, so the first ACK allows two segments. Four are allowed here.

    Given my SYN offers "mss 256"
    And a connection on which the stack has 20000 bytes to send
    And the stack has at least 7 segments in flight
    And its retransmission timer has expired
    When I acknowledge one segment
    Then the stack sends at most 4 segments at once

  @id:tcp.any.fast-retransmit @after:tcp.any.send-resent @rfc5681:3.2 @should @harm:cosmetic
  Scenario: Duplicate ACKs make the stack resend without a timeout
    A sender should take three duplicate ACKs as a sign of loss, and retransmit the missing segment at once.

    Given my SYN offers "mss 256"
    And a connection on which the stack has 20000 bytes to send
    And the stack has at least 5 segments in flight
    When the first segment of the flight is lost
    Then the stack resends it at once

  @id:tcp.any.loss-slows @after:tcp.any.slow-start.128 @after:tcp.any.fast-retransmit @rfc5681:3.2 @should
  Scenario: A loss makes the stack send less at once
    RFC 5681 has a sender halve its window after a fast retransmit. Other algorithms reduce it by less, but a sender should reduce it.

    Given my SYN offers "mss 256"
    And a connection on which the stack has 30000 bytes to send
    And the stack has at least 8 segments in flight
    And the first segment of the flight is lost
    And the stack resends it at once
    Then the stack's flights are smaller once the loss is repaired

  @id:tcp.any.timer-stops @after:tcp.any.greeting-acknowledged @rfc6298:5 @should @harm:cosmetic
  Scenario: A flight that one ACK covers is not resent
    A TCP should take every segment that an ACK covers off its retransmission queue, and not only the oldest.

    Given my SYN offers "mss 256"
    And a connection on which the stack has 20000 bytes to send
    And the stack has at least 2 segments in flight
    When I acknowledge its flight and shut my window
    Then the exchange includes:
      | time | dir   | flags | seq      | len |
      | +2   | never | A     | ..next-2 | 2.. |
    And I open my window
    And I receive 20000 bytes
