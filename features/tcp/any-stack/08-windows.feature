@tcp @black-box @rfc9293:3.8.6 @must @harm:hang @after:tcp.any.send
Feature: Any stack and the window of its peer
  That no data goes beyond our window is a rule, which is checked on every segment.

  @id:tcp.any.probe @basic @after:tcp.any.window-probed @rfc9293:3.8.6.1 @must-35 @must-36
  Scenario: A window that shuts during a transfer is probed
    A sender must probe a window of zero with its next data, or with a retransmission, in case the update that opens it is lost.

    Given a connection on which the stack has 20000 bytes to send
    And I acknowledge its flight and shut my window
    Then the stack probes my window

  @id:tcp.any.probe-finds-opening @after:tcp.any.probe @rfc9293:3.8.6.1 @must-36
  Scenario: A transfer goes on although the window update is lost
    The answer to a probe tells a sender that the window has opened, and it must then go on with the right bytes.

    Given my window is 2000
    And a connection on which the stack has 8000 bytes to send
    And I acknowledge its flight and shut my window
    And the stack probes my window
    When I open my window, but the update is lost
    Then I receive 8000 bytes

  @id:tcp.any.probe-patience @after:tcp.any.probe @rfc9293:3.8.6.1 @must-37
  Scenario: A connection stays open while its probes are answered
    A sender must keep a connection open for as long as its peer answers the probes, however long the window stays shut.

    Given my window is 2000
    And a connection on which the stack has 8000 bytes to send
    And I acknowledge its flight and shut my window
    When I answer its probes for 13 seconds
    And I open my window
    Then I receive 8000 bytes

  @id:tcp.any.probe-backoff @after:tcp.any.probe @after:tcp.any.backoff @after:tcp.any.send-backoff @rfc9293:3.8.6.1 @should @harm:cosmetic
  Scenario: The time between probes grows
    A sender should increase the interval between its probes exponentially.

    Given my window is 2000
    And a connection on which the stack has 8000 bytes to send
    And I acknowledge its flight and shut my window
    Then the stack probes ever more slowly

  @id:tcp.any.window-reopens @after:tcp.any.window-opens
  Scenario: A transfer goes on as soon as the window opens
    A sender must take note of a window update that acknowledges nothing new, and go on sending.

    Given my window is 2000
    And a connection on which the stack has 8000 bytes to send
    And I acknowledge its flight and shut my window
    When I open my window
    Then the exchange includes:
      | time   | dir | flags | len |
      | +0..15 | out | A     | 2.. |
    And I receive 8000 bytes

  @id:tcp.any.window-size @after:tcp.any.window-respected @harm:data-loss
  Scenario Outline: A stream is delivered through a window of <size> bytes
    A sender must work with whatever window its peer offers. The field is an unsigned number, and need not be a multiple of the MSS.

    Given my window is <size>
    And a connection on which the stack has <bytes> bytes to send
    When the stack has sent what it can
    Then I receive <bytes> bytes

    Examples:
      | size  | bytes |
      | 100   | 1000  |
      | 1501  | 8000  |
      | 32768 | 8000  |
      | 65535 | 8000  |

  @id:tcp.any.window-counts-flight @after:tcp.any.window-in-flight @harm:breaks-clients
  Scenario: What is in flight counts against the window
    The window counts from the oldest unacknowledged byte, so a sender must stop when that much is in flight.

    Given my SYN offers "mss 300"
    And my window is 700
    And a connection on which the stack has 6000 bytes to send
    Then the exchange includes:
      | dir   | flags | seq   | len |
      | never | A     | 701.. | 2.. |
    And I receive 6000 bytes

  @id:tcp.any.window-shrinks @must-34 @harm:data-loss
  Scenario Outline: A transfer survives a window that shrinks to <size> bytes
    A sender must be robust against a peer that takes back a part of its window, so that more is in flight than the window holds.

    Given my SYN offers "mss 300"
    And my window is 600
    And a connection on which the stack has 4000 bytes to send
    And the stack has sent what it can
    When the exchange includes:
      | time | dir   | flags | seq    | ack | len | win    |
      |      | in    | A     | next   | 1   |     | <size> |
      | +0.3 | never | A     | 601..  |     | 2.. |        |
    And I open my window
    Then I receive 4000 bytes

    Examples:
      | size |
      | 0    |
      | 100  |

  @id:tcp.any.window-stale @rfc9293:3.10.7.4 @should @harm:breaks-clients
  Scenario: An old ACK does not open the window
    A sender should not take its window from a segment that acknowledges less than an earlier one did.

    Given my SYN offers "mss 256"
    And my window is 1024
    And a connection on which the stack has 8000 bytes to send
    And I acknowledge its flight and shut my window
    Then the exchange includes:
      | dir   | flags | seq      | ack | len | win   |
      | in    | A     | next     | 1   |     | 30000 |
      | never | A     | next+1.. |     | 2.. |       |
    And I open my window
    And I receive 8000 bytes

  @id:tcp.any.silly-segments @rfc9293:3.8.6.2.1 @must-38 @harm:cosmetic
  Scenario: A window that opens by a few bytes is not filled at once
    A sender must avoid the silly window syndrome. With much to send, it waits for a useful window or for a timer.

    Given my window is 2000
    And a connection on which the stack has 8000 bytes to send
    And I acknowledge its flight and shut my window
    Then the stack does not rush to fill tiny openings of my window
    And I open my window
    And I receive 8000 bytes
