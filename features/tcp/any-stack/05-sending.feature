@tcp @black-box @rfc9293:3.8.1 @must @harm:hang @after:tcp.any.syn
Feature: What any stack sends
  These need only a program that greets, or that closes when its input ends.

  @id:tcp.any.greeting-resent @basic @harm:data-loss
  Scenario: Data that is not acknowledged is resent
    A TCP must retransmit data until it is acknowledged.

    Given a listening port whose program greets
    Then the exchange includes:
      | time   | dir | flags | seq | ack | len |
      |        | in  | S     | 0   |     |     |
      |        | out | SA    | 0   | 1   |     |
      |        | in  | A     | 1   | 1   |     |
      |        | out | A     | 1   |     | 1.. |
      | +0..15 | out | A     | 1   |     | 1.. |

  @id:tcp.any.greeting-rest @after:tcp.any.greeting-resent @basic @harm:data-loss
  Scenario: The rest of a partly acknowledged segment is resent
    A segment stays on the retransmission queue until all of it is acknowledged, so a TCP must resend the rest.

    Given a listening port whose program greets
    Then the exchange includes:
      | time   | dir | flags | seq  | ack | len |
      |        | in  | S     | 0    |     |     |
      |        | out | SA    | 0    | 1   |     |
      |        | in  | A     | 1    | 1   |     |
      |        | out | A     | 1    |     | 3.. |
      |        | in  | A     | 1    | 3   |     |
      | +0..15 | out | A     | 1..3 |     | 1.. |

  @id:tcp.any.greeting-acknowledged @should @harm:cosmetic
  Scenario: Data that is acknowledged is not resent
    A TCP should take a segment off its retransmission queue once all of it is acknowledged.

    Given a listening port whose program greets
    Then the exchange includes:
      | time | dir   | flags | seq | ack | len |
      |      | in    | S     | 0   |     |     |
      |      | out   | SA    | 0   | 1   |     |
      |      | in    | A     | 1   | 1   |     |
      |      | out   | A     | 1   |     | 1.. |
      |      | in    | A     | 1   |     |     |
      | +0.2 | in    | A     | 1   |     |     |
      | +2   | never | A     | 1   |     | 2.. |

  @id:tcp.any.backoff @after:tcp.any.greeting-resent @rfc6298:5 @must-19 @harm:breaks-clients
  Scenario: The time between resends grows
    A TCP must double its retransmission timeout each time that it expires, so that it does not add to congestion.

    Given a listening port whose program greets
    And the exchange includes:
      | dir | flags | seq | ack | len |
      | in  | S     | 0   |     |     |
      | out | SA    | 0   | 1   |     |
      | in  | A     | 1   | 1   |     |
      | out | A     | 1   |     | 1.. |
    Then the stack resends ever more slowly

  @id:tcp.any.window-respected @rfc9293:3.8.6 @harm:data-loss
  Scenario: A greeting is cut to fit a small window
    A sender must not send more than the window that its peer has offered.

    Given a listening port whose program greets
    Then the exchange includes:
      | time   | dir   | flags | seq | ack | len | win |
      |        | in    | S     | 0   |     |     | 4   |
      |        | out   | SA    | 0   | 1   |     |     |
      |        | in    | A     | 1   | 1   |     |     |
      | +1.5   | never | A     |     |     | 5.. |     |
      |        | in    | A     | 1   |     |     | 999 |
      | +0..15 | out   | A     |     |     | 1.. |     |

  @id:tcp.any.window-in-flight @after:tcp.any.window-respected @rfc9293:3.8.6 @harm:data-loss
  Scenario: Nothing but a probe is sent beyond the window
    The window counts from the oldest unacknowledged byte, so a sender must count what is in flight against it.

    Given a listening port whose program greets
    Then the exchange includes:
      | time   | dir   | flags | seq | ack | len | win |
      |        | in    | S     | 0   |     |     | 4   |
      |        | out   | SA    | 0   | 1   |     |     |
      |        | in    | A     | 1   | 1   |     |     |
      | +1.5   | never | A     | 5.. |     | 2.. |     |
      |        | in    | A     | 1   |     |     | 999 |
      | +0..15 | out   | A     |     |     | 1.. |     |

  @id:tcp.any.window-probed @rfc9293:3.8.6.1 @must-36
  Scenario: A closed window is probed
    A sender must probe a window of zero with its next data, or with a retransmission, in case the update that opens it is lost.

    Given a listening port whose program greets
    And the exchange includes:
      | dir | flags | seq | ack | win |
      | in  | S     | 0   |     | 0   |
      | out | SA    | 0   | 1   |     |
      | in  | A     | 1   | 1   |     |
    Then the stack probes my window

  @id:tcp.any.window-opens @rfc9293:3.8.6.1
  Scenario: Data that waited for the window comes when it opens
    A sender must take note of a window update that acknowledges nothing new, and go on sending.

    Given a listening port whose program greets
    Then the exchange includes:
      | time   | dir | flags | seq  | ack | len | win  |
      |        | in  | S     | 0    |     |     | 0    |
      |        | out | SA    | 0    | 1   |     |      |
      |        | in  | A     | 1    | 1   |     |      |
      | +0.5   | in  | A     | 1    | 1   |     | 2000 |
      | +0..15 | out | A     | 1..2 |     | 2.. |      |

  @id:tcp.any.fin-resent @after:tcp.any.greeting-resent @rfc9293:3.6
  Scenario: A FIN that is not acknowledged is resent
    A TCP must retransmit its FIN until it is acknowledged.

    Given a connection that the stack has closed after me
    Then the exchange includes:
      | time   | dir | flags | seq |
      | +0..15 | out | FA    | 1   |

  @id:tcp.any.fin-after-data @after:tcp.any.fin @basic @rfc9293:3.10.4 @harm:data-loss
  Scenario: A FIN waits for data that the window holds back
    Closing implies that all queued data is sent, so a TCP must send its FIN only behind that data.

    Given a listening port whose program greets and closes after me
    Then the exchange includes:
      | time   | dir   | flags | seq | ack | len | win |
      |        | in    | S     | 0   |     |     | 4   |
      |        | out   | SA    | 0   | 1   |     |     |
      |        | in    | A     | 1   | 1   |     |     |
      | +0.5   | in    | FA    | 1   | 1   |     |     |
      | +1     | never | F     | ..5 |     | ..4 |     |
      |        | in    | A     | 2   |     |     | 999 |
      | +0..15 | out   | FA    |     |     |     |     |
