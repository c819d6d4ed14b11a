@tcp @black-box @rfc9293:3.8.6 @must @harm:hang @after:tcp.any.receive
Feature: Any stack whose program has stopped reading
  An echo service stops reading when our own window is shut, and an FTP server does not read between PASV and STOR.

  @id:tcp.any.full @basic @harm:data-loss
  Scenario: A full buffer shuts the window, and nothing is lost
    A TCP must keep what it has acknowledged until its program reads it.

    Given a connection to a program that stops reading
    When I send until the stack's window is shut
    And the program reads again
    And I send 3000 bytes
    Then the program has read exactly what the stack acknowledged

  @id:tcp.any.full-overrun @after:tcp.any.full @rfc9293:3.10.7.4 @harm:data-loss
  Scenario Outline: Nothing is lost when the buffer fills with <case> segments
    A TCP must not acknowledge data for which it has no room, whether it reaches beyond the window or comes out of order.

    Given a connection to a program that stops reading
    When I send with "<style>" until the stack's window is shut
    And the program reads again
    And I send 3000 bytes
    Then the program has read exactly what the stack acknowledged

    Examples:
      | case        | style              |
      | overrunning | overrun            |
      | reversed    | size 700, reversed |

  @id:tcp.any.full-probed @after:tcp.any.data-one-byte @after:tcp.any.data-own-window-closed @after:tcp.any.full @rfc9293:3.8.6.1
  Scenario Outline: A probe with <case> is answered while the window is shut
    A TCP whose window is zero must still answer a segment, with its next sequence number and its window.

    Given a connection to a program that stops reading
    And I send until the stack's window is shut
    Then the exchange includes:
      | time | dir | flags | seq   | ack  | len   |
      | +0.6 | in  | A     | <seq> | 1    | <len> |
      |      | out | A     |       | 1..2 |       |

    Examples:
      | case          | seq | len |
      | one byte      | 1   | 1   |
      | an old number | 0   | 0   |

  @id:tcp.any.full-data @after:tcp.any.full @rfc9293:3.10.7.4 @harm:data-loss
  Scenario: Data and a FIN that arrive while the window is shut are not lost
    With a window of zero no data is acceptable, so a TCP must not acknowledge any that it does not keep, nor a FIN behind it.

    Given a connection to a program that stops reading
    And I send until the stack's window is shut
    When the exchange includes:
      | time | dir   | flags | seq | ack | len |
      |      | in    | PA    | 1   | 1   | 100 |
      | +0.1 | in    | FPA   | 1   | 1   | 200 |
      | +0.2 | never | R     |     |     |     |
    And the program reads again
    Then the program has read exactly what the stack acknowledged

  @id:tcp.any.full-update @after:tcp.any.full @rfc9293:3.8.6.2.2 @interop
  Scenario: The stack announces that its window has opened
    A peer that gets no window update waits for its next probe, which may be a minute away.

    Given a connection to a program that stops reading
    And I send until the stack's window is shut
    When the program reads again
    Then the stack announces that its window has opened

  @id:tcp.any.full-reset @after:tcp.any.full @after:tcp.any.reset @rfc9293:3.4 @must-66
  Scenario: A reset is taken while the window is shut
    A receiver must process the RST bit of a segment even when its window is zero.

    Given a connection to a program that stops reading
    And I send until the stack's window is shut
    Then the exchange includes:
      | time | dir | flags | seq | ack | len |
      |      | in  | R     | 1   |     |     |
      | +0.2 | in  | A     | 1   | 1   | 1   |
      |      | out | R     |     |     |     |

  @id:tcp.any.full-edge @after:tcp.any.full @should @harm:cosmetic
  Scenario: The right edge of the window never moves back
    A receiver should not shrink its window, because its peer may already have sent into it.

    Given a connection to a program that stops reading
    When I send with "size 333" until the stack's window is shut
    Then the stack has never moved the right edge of its window back

  @id:tcp.any.silly-window @after:tcp.any.full @rfc9293:3.8.6.2.2 @must-39 @harm:cosmetic
  Scenario: A window that was shut does not open by a few bytes
    A receiver must avoid the silly window syndrome, by keeping its window shut until it can offer a useful amount.

    Given a connection to a program that stops reading
    And I send until the stack's window is shut
    Then the stack's window opens by a useful amount when the program reads a little at a time
