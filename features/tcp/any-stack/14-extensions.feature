@tcp @black-box @must @harm:breaks-clients @after:tcp.any.data
Feature: Window scaling, timestamps and SACK, with any stack
  A stack need not have these options. One that agrees to an option in its SYN-ACK is held to its rules.

  @id:tcp.any.usual-syn @rfc9293:3.1 @must-6 @harm:data-loss
  Scenario: A connection works with all the options that a large system offers
    A TCP must either use an option as it is defined, or ignore it.

    Given my SYN offers "mss 1460, sackok, timestamps, nop, wscale 7"
    And my window is 500
    And a connection to a program that echoes
    When I send 8000 bytes
    Then the program has read exactly what the stack acknowledged

  @id:tcp.any.wscale-used @rfc7323:2.3 @harm:hang
  Scenario: A scaled window is taken at its full size
    A TCP that has agreed to window scaling must shift the window field of every segment but a SYN.

    Given my SYN offers "mss 1000, wscale 10"
    And my window is 0
    And a connection on which the stack has 6000 bytes to send
    And the stack has agreed to wscale
    Then the exchange includes:
      | time   | dir | flags | seq  | ack | len | win |
      | +0.1   | in  | A     | next | 1   |     | 4   |
      | +0..15 | out | A     |      |     | 5.. |     |

  @id:tcp.any.wscale-syn @rfc7323:2.2
  Scenario: The window of a SYN is not scaled, and no other is unless both ends have agreed
    A TCP must scale windows only if both SYNs had the option, and never the window of a SYN. The rule about windows judges the rest.

    Given my SYN offers "mss 300, wscale 2"
    And my window is 400
    And a connection on which the stack has 3000 bytes to send
    Then the exchange includes:
      | dir   | flags | seq    | len |
      | never | A     | 1601.. | 2.. |
    And I receive 3000 bytes

  @id:tcp.any.wscale-late @rfc7323:2.2
  Scenario: A window scale option outside a SYN is ignored
    A TCP must ignore the window scale option in a segment that is not a SYN.

    Given my SYN offers "mss 300"
    And my window is 600
    And a connection on which the stack has 3000 bytes to send
    Then the exchange includes:
      | dir   | flags | seq   | ack | len | with          |
      | in    | A     | next  | 1   |     | nop, wscale 8 |
      | never | A     | 601.. |     | 2.. |               |
    And I receive 3000 bytes

  @id:tcp.any.timestamps-echo @rfc7323:3.2
  Scenario: Timestamps are echoed
    Once timestamps are agreed, a TCP must put the option in every segment but a reset, and echo a recent value of its peer's.

    Given my SYN offers "mss 1000, timestamps"
    And a quiet connection
    And the stack has agreed to timestamps
    Then the exchange includes:
      | dir | flags | seq | ack | len | with                 |
      | in  | PA    | 1   |     | 10  | ts 100               |
      | out | A     |     | 11  |     | timestamps, echo 100 |

  @id:tcp.any.timestamps-gap @after:tcp.any.timestamps-echo @rfc7323:4.3 @should @harm:cosmetic
  Scenario: A duplicate ACK echoes the timestamp from before the gap
    The ACK for a segment out of order should echo the last segment that advanced the window, so that the sender's timer errs on the
    long side.

    Given my SYN offers "mss 1000, timestamps"
    And a quiet connection
    And the stack has agreed to timestamps
    And the exchange includes:
      | dir | flags | seq | ack | len | with   |
      | in  | PA    | 1   |     | 10  | ts 100 |
      | out | A     |     | 11  |     |        |
    Then the exchange includes:
      | time | dir   | flags | seq | ack    | len | with     |
      | +0.1 | in    | PA    | 21  |        | 10  | ts 200   |
      |      | never |       |     |        |     | echo 200 |
      |      | in    | PA    | 11  |        | 10  | ts 300   |
      |      | out   | A     |     | 21..31 |     | echo 300 |

  @id:tcp.any.timestamps-missing @rfc7323:3.2 @harm:hang
  Scenario: A segment without timestamps does not end the connection
    A TCP may drop a segment that lacks the agreed option, but must not abort the connection for it.

    Given my SYN offers "mss 1000, timestamps"
    And a quiet connection
    And the stack has agreed to timestamps
    Then the exchange includes:
      | time | dir | flags | seq | ack | len | with          |
      |      | in  | PA    | 1   |     | 10  | no timestamps |
      | +0.1 | in  | PA    | 1   |     | 10  |               |
      |      | in  | PA    | 11  |     | 10  |               |
      |      | out | A     |     | 21  |     |               |

  @id:tcp.any.timestamps-reset @after:tcp.any.reset @rfc7323:5.2 @harm:hang
  Scenario: A reset with an old timestamp ends the connection
    A TCP must not test the timestamp of a reset, because a peer that has restarted has a new clock.

    Given my SYN offers "mss 1000, timestamps"
    And a quiet connection
    And the stack has agreed to timestamps
    Then the exchange includes:
      | time | dir | flags | seq | len | with       |
      |      | in  | R     | 1   |     | ts -500000 |
      | +0.2 | in  | PA    | 1   | 10  | ts 100     |
      |      | out | R     |     |     |            |

  @id:tcp.any.timestamps-unagreed @after:tcp.any.data-option @rfc7323:3.2
  Scenario: Timestamps that were not agreed are ignored
    A TCP must ignore the timestamps option on a connection that has not agreed to it, and process the segment as usual.

    Given an open connection
    Then the exchange includes:
      | dir | flags | seq | ack | len | with          |
      | in  | PA    | 1   |     | 10  | ts 500        |
      | out | A     |     | 11  |     | no timestamps |
      | in  | PA    | 11  |     | 10  | ts 100        |
      | out | A     |     | 21  |     |               |

  @id:tcp.any.sack-first-block @rfc2018:4 @harm:cosmetic
  Scenario: The first SACK block holds the segment that has just come
    If a receiver sends a SACK option, its first block must be the one that holds the segment which it answers.

    Given my SYN offers "mss 1000, sackok"
    And a quiet connection
    And the stack has agreed to sackok
    And the exchange includes:
      | dir | flags | seq | ack | len |
      | in  | PA    | 11  |     | 10  |
      | out | A     |     | 1   |     |
    Then the exchange includes:
      | dir | flags | seq | ack | len | with       |
      | in  | PA    | 31  |     | 10  |            |
      | out | A     |     | 1   |     | sack 31-41 |
      | or  | A     |     | 1   |     | no sack    |
      | in  | PA    | 21  |     | 5   |            |
      | out | A     |     | 1   |     | sack 11-26 |
      | or  | A     |     | 1   |     | no sack    |

  @id:tcp.any.sack-loss @after:tcp.any.send-loss.apart @after:tcp.any.send-resent @rfc2018:5 @harm:data-loss
  Scenario Outline: A stream is delivered to a peer that sends SACK (<case>)
    A sender must keep data until the cumulative ACK covers it, because a receiver may discard what it has reported with SACK.

    Given my SYN offers "mss 500, sackok"
    And a connection on which the stack has 10000 bytes to send
    And the stack has agreed to sackok
    Then I receive 10000 bytes with "<pattern>"

    Examples:
      | case     | pattern          |
      | holes    | sack, lose 3 6 7 |
      | reneging | renege, lose 3   |

  @id:tcp.any.sack-nonsense @run-last @after:tcp.any.send-resent @rfc1122:1.2.2 @harm:hang
  Scenario: SACK blocks that make no sense do no harm
    A host must be prepared for every conceivable error in what it receives, such as blocks that are reversed or far outside the window.

    Given my SYN offers "mss 500, sackok"
    And a connection on which the stack has 6000 bytes to send
    And the stack has sent what it can
    When the exchange includes:
      | dir | flags | seq  | ack | with                                             |
      | in  | A     | next | 1   | nop, nop, sack 900-100 1500000000-1500000100 2-2 |
    Then I receive 6000 bytes
