@tcp @black-box @rfc9293:3.10.7.4 @must @harm:data-loss
Feature: Sending data to any stack
  The data is letters without a line end, so a server reads on and says nothing. An empty ack acknowledges all that came.

  @id:tcp.any.data @basic @after:tcp.any.syn
  Scenario: Data is acknowledged
    A TCP must acknowledge the data that it has taken.

    Given an open connection
    Then the exchange includes:
      | dir | flags | seq | ack | len |
      | in  | PA    | 1   |     | 10  |
      | out | A     |     | 11  |     |

  @id:tcp.any.data-odd @after:tcp.any.data @rfc9293:3.1
  Scenario: A checksum covers an odd number of bytes
    The checksum of a segment with an odd number of bytes is computed as if a zero followed, and a TCP must accept that.

    Given an open connection
    Then the exchange includes:
      | dir | flags | seq | ack | len |
      | in  | PA    | 1   |     | 11  |
      | out | A     |     | 12  |     |

  @id:tcp.any.data-burst @after:tcp.any.data
  Scenario: Segments in a row are all taken
    A TCP must take every segment that starts at the next sequence number and fits its window.

    Given an open connection
    Then the exchange includes:
      | dir | flags | seq | ack | len |
      | in  | A     | 1   |     | 10  |
      | in  | A     | 11  |     | 10  |
      | in  | PA    | 21  |     | 10  |
      | out | A     |     | 31  |     |

  @id:tcp.any.data-duplicate @after:tcp.any.data @harm:hang
  Scenario: Data that comes again is acknowledged again, and counted once
    A TCP must answer an old duplicate with an ACK, because the first ACK may have been lost, and must not take its data again.

    Given an open connection
    Then the exchange includes:
      | dir   | flags | seq | ack  | len |
      | in    | PA    | 1   |      | 10  |
      | out   | A     |     | 11   |     |
      | in    | PA    | 1   |      | 10  |
      | out   | A     |     | 11   |     |
      | never | A     |     | 12.. |     |

  @id:tcp.any.data-overlap @after:tcp.any.data @harm:hang
  Scenario: The new part of an overlapping segment is taken
    If a segment holds both old and new data, a TCP must process the new part.

    Given an open connection
    Then the exchange includes:
      | dir | flags | seq | ack | len |
      | in  | PA    | 1   |     | 10  |
      | out | A     |     | 11  |     |
      | in  | PA    | 6   |     | 15  |
      | out | A     |     | 21  |     |

  @id:tcp.any.data-gap @after:tcp.any.data
  Scenario: Nothing is acknowledged across a gap
    An acknowledgment says that all earlier bytes have arrived, so a TCP must not send one across a gap.

    Given an open connection
    Then the exchange includes:
      | dir   | flags | seq | ack | len |
      | in    | PA    | 11  |     | 10  |
      | never | A     |     | 2.. |     |
      | in    | PA    | 1   |     | 10  |
      | in    | PA    | 11  |     | 10  |
      | out   | A     |     | 21  |     |

  @id:tcp.any.data-gap-ack @after:tcp.any.data @rfc5681:4.2 @should @harm:cosmetic
  Scenario: Data beyond a gap gets a duplicate ACK
    A receiver should send a duplicate ACK at once for a segment beyond a gap, so that the sender can repair the loss without a timeout.

    Given an open connection
    Then the exchange includes:
      | dir | flags | seq | ack | len |
      | in  | PA    | 11  |     | 10  |
      | out | A     |     | 1   |     |

  @id:tcp.any.data-reassembly @after:tcp.any.data-gap @should @harm:cosmetic
  Scenario: Data beyond a gap is kept
    A TCP should hold segments that arrive out of order, so that the sender need not send them again.

    Given an open connection
    Then the exchange includes:
      | dir | flags | seq | ack | len |
      | in  | PA    | 11  |     | 10  |
      | in  | PA    | 1   |     | 10  |
      | out | A     |     | 21  |     |

  @id:tcp.any.sack-unoffered @after:tcp.any.data @rfc2018:4 @harm:breaks-clients
  Scenario: SACK is not used unless it was offered
    A receiver must not send SACK options to a peer whose SYN did not permit them.

    Given an open connection
    Then the exchange includes:
      | dir   | flags | seq | ack    | len | with |
      | in    | PA    | 11  |        | 10  |      |
      | never |       |     |        |     | sack |
      | in    | PA    | 1   |        | 10  |      |
      | out   | A     |     | 11..21 |     |      |

  @id:tcp.any.data-outside @after:tcp.any.data @harm:hang
  Scenario: Data far outside the window gets an ACK that says where the stack is
    A TCP must drop a segment that lies outside its window, and answer with an ACK that shows what it expects.

    Given an open connection
    Then the exchange includes:
      | dir | flags | seq        | ack | len |
      | in  | PA    | 1500000000 |     | 10  |
      | out | A     |            | 1   |     |
      | in  | PA    | 1          |     | 10  |
      | out | A     |            | 11  |     |

  @id:tcp.any.data-damaged @basic @after:tcp.any.data @rfc9293:3.1 @must-3
  Scenario: Data with a bad checksum is dropped
    A receiver must check the checksum of every segment.

    Given an open connection
    Then the exchange includes:
      | dir   | flags | seq | ack | len | with         |
      | in    | PA    | 1   |     | 20  | bad checksum |
      | never | A     |     | 2.. |     |              |
      | in    | PA    | 1   |     | 10  |              |
      | out   | A     |     | 11  |     |              |

  @id:tcp.any.data-without-ack @after:tcp.any.data @harm:security
  Scenario: Data without the ACK bit is dropped
    On an open connection a TCP must drop a segment whose ACK bit is clear.

    Given an open connection
    Then the exchange includes:
      | dir   | flags | seq | ack | len |
      | in    | P     | 1   |     | 20  |
      | never | A     |     | 2.. |     |
      | in    | PA    | 1   |     | 10  |
      | out   | A     |     | 11  |     |

  @id:tcp.any.data-future-ack @after:tcp.any.data @harm:security
  Scenario: Data that acknowledges what was never sent is dropped
    A TCP must drop a segment that acknowledges something that it has not sent.

    Given an open connection
    Then the exchange includes:
      | dir   | flags | seq | ack         | len |
      | in    | PA    | 1   | next+100000 | 20  |
      | never | A     |     | 2..         |     |
      | in    | PA    | 1   |             | 10  |
      | out   | A     |     | 11          |     |

  @id:tcp.any.data-option @after:tcp.any.data @rfc9293:3.1 @must-5 @must-6
  Scenario: Options in a data segment are not taken for data
    A TCP must be able to receive an option in any segment, and its data starts where the data offset says.

    Given an open connection
    Then the exchange includes:
      | dir   | flags | seq | ack  | len | with            |
      | in    | PA    | 1   |      | 10  | raw fd 04 12 34 |
      | out   | A     |     | 11   |     |                 |
      | never | A     |     | 12.. |     |                 |

  @id:tcp.any.data-urgent @after:tcp.any.data @rfc9293:3.8.5 @must-30
  Scenario: Urgent data takes its place in the stream
    A TCP must support urgent data, which takes up sequence numbers like any other.

    Given an open connection
    Then the exchange includes:
      | dir | flags | seq | ack | len | with   |
      | in  | PUA   | 1   |     | 10  | urg 10 |
      | in  | PA    | 11  |     | 10  |        |
      | out | A     |     | 21  |     |        |

  @id:tcp.any.data-wrap @after:tcp.any.data @rfc9293:3.4
  Scenario Outline: Data crosses sequence number <boundary>
    All arithmetic on sequence numbers must be done modulo 2^32.

    Given my initial sequence number is <start>
    And an open connection
    Then the exchange includes:
      | dir | flags | seq | ack | len |
      | in  | PA    | 1   |     | 10  |
      | out | A     |     | 11  |     |
      | in  | PA    | 11  |     | 10  |
      | out | A     |     | 21  |     |
      | in  | PA    | 1   |     | 10  |
      | out | A     |     | 21  |     |
      | in  | PA    | 21  |     | 10  |
      | out | A     |     | 31  |     |

    Examples:
      | boundary | start      |
      | 2^31     | 2147483633 |
      | 2^32     | 4294967281 |

  @id:tcp.any.data-fragments @run-last @after:tcp.any.data @rfc1122:3.3.2
  Scenario: A segment may come in IP fragments, the last one first
    Every host must reassemble a datagram that arrives in fragments.

    Given an open connection
    Then the exchange includes:
      | dir | flags | seq | ack | len | with      |
      | in  | PA    | 1   |     | 20  | fragments |
      | out | A     |     | 21  |     |           |

  @id:tcp.any.data-own-window-closed @after:tcp.any.data @rfc9293:3.8.6 @harm:hang
  Scenario: A peer whose own window is closed may still send
    Each direction has a window of its own, so a TCP must take data from a peer that cannot take any.

    Given an open connection
    Then the exchange includes:
      | dir | flags | seq | ack | len | win |
      | in  | PA    | 1   |     | 10  | 0   |
      | out | A     |     | 11  |     |     |

  @id:tcp.any.keepalive @after:tcp.any.data @rfc9293:3.5.2 @harm:hang
  Scenario Outline: A keep-alive probe is answered (<case>)
    A keep-alive lies just outside the window, and a TCP must answer such a segment with an ACK. Otherwise its peer gives the connection
    up.

    Given an open connection
    Then the exchange includes:
      | time | dir | flags | seq | ack | len   |
      |      | in  | PA    | 1   |     | 10    |
      |      | out | A     |     | 11  |       |
      | +0.6 | in  | A     | 10  |     | <len> |
      |      | out | A     |     | 11  |       |

    Examples:
      | case     | len |
      | empty    | 0   |
      | one-byte | 1   |

  @id:tcp.any.two-connections @after:tcp.any.data @rfc9293:3.4.1 @should
  Scenario: Two connections keep their data apart
    A connection is named by both of its ends, so a TCP should keep two that differ only in the peer's port apart.

    Given an open connection
    And the exchange includes:
      | dir | flags | seq | ack | with   |
      | in  | S     | 0   |     | conn 2 |
      | out | SA    | 0   | 1   | conn 2 |
      | in  | A     | 1   | 1   | conn 2 |
    Then the exchange includes:
      | time | dir | flags | seq | ack | len | with   |
      | +0.1 | in  | PA    | 1   |     | 20  | conn 2 |
      |      | out | A     |     | 21  |     | conn 2 |
      |      | in  | PA    | 1   |     | 10  |        |
      |      | out | A     |     | 11  |     |        |

  @id:tcp.any.data-one-byte @after:tcp.any.data @harm:hang
  Scenario: A single byte without PSH is acknowledged
    A TCP must acknowledge the data that it has taken, however little it is and whether or not it is pushed.

    Given an open connection
    Then the exchange includes:
      | dir | flags | seq | ack | len |
      | in  | A     | 1   |     | 1   |
      | out | A     |     | 2   |     |

  @id:tcp.any.ack-delay @after:tcp.any.data @rfc9293:3.8.6.3 @must-40 @harm:cosmetic
  Scenario: An ACK is not delayed for long
    A TCP must delay an ACK for less than half a second. A little more is allowed here for the way there and back.

    Given a quiet connection
    Then the exchange includes:
      | time  | dir | flags | seq | ack | len | with       |
      |       | in  | PA    | 1   |     | 10  |            |
      |       | out | A     |     | 11  |     | within 0.7 |
      | +0.15 | in  | PA    | 11  |     | 10  |            |
      |       | out | A     |     | 21  |     | within 0.7 |

  @id:tcp.any.gap-filled @after:tcp.any.data-reassembly @rfc5681:4.2 @should @harm:cosmetic
  Scenario: A segment that fills a gap is acknowledged at once
    A receiver should not delay the ACK for a segment that fills a gap, because the sender is waiting to recover from a loss.

    Given an open connection
    And the exchange includes:
      | dir | flags | seq | ack | len |
      | in  | PA    | 11  |     | 10  |
      | in  | PA    | 1   |     | 10  |
      | out | A     |     | 21  |     |
    Then the exchange includes:
      | time | dir | flags | seq | ack    | len | with       |
      |      | in  | PA    | 31  |        | 10  |            |
      | +0.3 | in  | PA    | 21  |        | 10  |            |
      |      | out | A     |     | 31..41 |     | within 0.1 |

  @id:tcp.any.gap-ack-each @after:tcp.any.data-gap-ack @rfc5681:4.2 @should @harm:cosmetic
  Scenario: Each segment beyond a gap gets its own duplicate ACK, at once
    A receiver should answer every segment beyond a gap immediately, because the sender needs three duplicate ACKs to retransmit.

    Given a quiet connection
    Then the exchange includes:
      | dir | flags | seq | ack | len | with       |
      | in  | PA    | 11  |     | 10  |            |
      | out | A     |     | 1   |     | within 0.1 |
      | in  | PA    | 21  |     | 10  |            |
      | out | A     |     | 1   |     | within 0.1 |
      | in  | PA    | 31  |     | 10  |            |
      | out | A     |     | 1   |     | within 0.1 |

  @id:tcp.any.data-two-gaps @after:tcp.any.data-gap
  Scenario: Filling one of two gaps acknowledges nothing across the other
    An acknowledgment says that all earlier bytes have arrived, so it must stop at the first byte that has not.

    Given an open connection
    Then the exchange includes:
      | dir   | flags | seq | ack    | len |
      | in    | PA    | 11  |        | 10  |
      | in    | PA    | 31  |        | 10  |
      | in    | PA    | 1   |        | 10  |
      | out   | A     |     | 11..21 |     |
      | never | A     |     | 22..   |     |

  @id:tcp.any.data-old @after:tcp.any.data-duplicate @harm:hang
  Scenario: Data from long before the window gets an ACK, and changes nothing
    A TCP must drop a segment that lies before its window, and answer with an ACK that shows what it expects.

    Given a quiet connection
    Then the exchange includes:
      | dir | flags | seq     | ack | len | with    |
      | in  | PA    | -100000 |     | 10  | garbage |
      | out | A     |         | 1   |     |         |
      | in  | PA    | 1       |     | 10  |         |
      | out | A     |         | 11  |     |         |

  @id:tcp.any.data-aliased @after:tcp.any.data-outside @rfc9293:3.4
  Scenario Outline: Data that is <case> away from the expected number is not taken
    A TCP must compare all 32 bits of a sequence number.

    Given an open connection
    Then the exchange includes:
      | dir   | flags | seq      | ack | len | with    |
      | in    | PA    | <number> |     | 10  | garbage |
      | never | A     |          | 2.. |     |         |
      | in    | PA    | 1        |     | 10  |         |
      | out   | A     |          | 11  |     |         |

    Examples:
      | case | number     |
      | 2^16 | -65535     |
      | 2^31 | 2147483649 |

  @id:tcp.any.data-old-ack @after:tcp.any.data @should @harm:cosmetic
  Scenario: New data may come with an acknowledgment that is out of date
    A duplicate acknowledgment is only to be ignored, so a TCP should still take the data that comes with it.

    Given a listening port whose program greets
    And the exchange includes:
      | dir | flags | seq | ack | len |
      | in  | S     | 0   |     |     |
      | out | SA    | 0   | 1   |     |
      | in  | A     | 1   | 1   |     |
      | out | A     | 1   |     | 2.. |
      | in  | A     | 1   |     |     |
    Then the exchange includes:
      | time | dir | flags | seq | ack | len |
      | +0.1 | in  | PA    | 1   | 1   | 10  |
      |      | out | A     |     | 11  |     |

  @id:tcp.any.overlap-wrap @after:tcp.any.data-overlap @after:tcp.any.data-wrap.2-31 @after:tcp.any.data-wrap.2-32 @rfc9293:3.4 @harm:hang
  Scenario Outline: A segment that overlaps old data across <boundary> is trimmed
    All arithmetic on sequence numbers must be done modulo 2^32, also where a TCP works out which part of a segment is new.

    Given my initial sequence number is <start>
    And an open connection
    And the exchange includes:
      | dir | flags | seq | ack | len |
      | in  | PA    | 1   |     | 20  |
      | out | A     |     | 21  |     |
    Then the exchange includes:
      | dir | flags | seq | ack | len |
      | in  | PA    | 6   |     | 25  |
      | out | A     |     | 31  |     |

    Examples:
      | boundary | start      |
      | 2^31     | 2147483633 |
      | 2^32     | 4294967281 |

  @id:tcp.any.gap-wrap @after:tcp.any.data-gap @after:tcp.any.data-wrap.2-31 @after:tcp.any.data-wrap.2-32 @rfc9293:3.4
  Scenario Outline: Nothing is acknowledged across a gap that holds <boundary>
    All arithmetic on sequence numbers must be done modulo 2^32, so a segment just beyond the wrap is early, and not old.

    Given my initial sequence number is <start>
    And an open connection
    Then the exchange includes:
      | dir   | flags | seq | ack | len |
      | in    | PA    | 21  |     | 10  |
      | never | A     |     | 2.. |     |
      | in    | PA    | 1   |     | 20  |
      | in    | PA    | 21  |     | 10  |
      | out   | A     |     | 31  |     |

    Examples:
      | boundary | start      |
      | 2^31     | 2147483633 |
      | 2^32     | 4294967281 |

  @id:tcp.any.ack-unanswered @after:tcp.any.data @harm:hang
  Scenario: An ACK is not acknowledged
    Only a segment that takes up sequence numbers, or is unacceptable, calls for an ACK. Two TCPs that answered every ACK would never
    stop.

    Given a quiet connection
    Then the exchange includes:
      | time | dir   | flags | seq | ack | len |
      | +0.2 | in    | A     | 1   |     |     |
      |      | never |       |     |     |     |
      |      | in    | PA    | 1   |     | 10  |
      |      | out   | A     |     | 11  |     |

  @id:tcp.any.ack-future @after:tcp.any.data-future-ack @rfc9293:3.5.2 @harm:security
  Scenario: An ACK for what was never sent does not move the stack's own numbers
    A TCP must drop a segment that acknowledges something that it has not sent, and the connection must stay as it was.

    Given a quiet connection
    Then the exchange includes:
      | time | dir | flags | seq | ack  | len |
      |      | in  | A     | 1   | 5000 |     |
      | +0.1 | in  | PA    | 1   | 1    | 10  |
      |      | out | A     | 1   | 11   |     |

  @id:tcp.any.answer-numbers @after:tcp.any.data-outside @rfc9293:3.5.2 @harm:hang
  Scenario: The answer to an unacceptable segment has the stack's own numbers
    The ACK for an unacceptable segment must have the sender's next sequence number and the number that it expects.

    Given a quiet connection
    Then the exchange includes:
      | time | dir   | flags | seq        | ack | len |
      |      | in    | PA    | 1500000000 | -7  | 10  |
      | +0.3 | never | A     | ..-1       |     |     |
      |      | in    | PA    | 1500000000 | 1   | 10  |
      |      | out   | A     | 1          | 1   |     |

  @id:tcp.any.idle @after:tcp.any.data @rfc9293:3.8.4 @must-25 @must-28 @should @harm:hang
  Scenario: An idle connection is left in peace
    Keep-alives are off unless the program asks for them, and by default wait for two hours, so a few idle seconds should change
    nothing.

    Given a quiet connection
    Then the exchange includes:
      | time | dir   | flags | seq | ack | len |
      | +0.5 | in    | A     | 1   |     |     |
      | +4   | never | A     | 0   |     |     |
      |      | in    | PA    | 1   |     | 10  |
      |      | out   | A     |     | 11  |     |
