@tcp @black-box @rfc9293:3.8.1 @must @harm:hang @after:tcp.any.syn
Feature: What any stack sends
  A stack can be judged as a sender only if its program says something, or closes, without being asked.

  @id:tcp.any.greeting-resent @harm:data-loss
  Scenario: Data that is not acknowledged is resent
    Given a listening port whose program greets
    Then the exchange includes:
      | time   | dir | flags | seq | ack | len |
      |        | in  | S     | 0   |     |     |
      |        | out | SA    | 0   | 1   |     |
      |        | in  | A     | 1   | 1   |     |
      |        | out | A     | 1   |     | 1.. |
      | +0..15 | out | A     | 1   |     | 1.. |

  @id:tcp.any.greeting-rest @after:tcp.any.greeting-resent @harm:data-loss
  Scenario: The rest of a partly acknowledged segment is resent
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

  @id:tcp.any.backoff @after:tcp.any.greeting-resent @must-19 @harm:breaks-clients
  Scenario: The time between resends grows
    Given a listening port whose program greets
    Then the exchange includes:
      | dir | flags | seq | ack | len |
      | in  | S     | 0   |     |     |
      | out | SA    | 0   | 1   |     |
      | in  | A     | 1   | 1   |     |
      | out | A     | 1   |     | 1.. |
    And the stack resends ever more slowly

  @id:tcp.any.window-respected @rfc9293:3.8.6 @harm:data-loss
  Scenario: A greeting is cut to fit a small window
    Given a listening port whose program greets
    Then the exchange includes:
      | time | dir   | flags | seq | ack | len | win |
      |      | in    | S     | 0   |     |     | 4   |
      |      | out   | SA    | 0   | 1   |     |     |
      |      | in    | A     | 1   | 1   |     |     |
      | +1.5 | never | A     |     |     | 5.. |     |

  @id:tcp.any.window-in-flight @after:tcp.any.window-respected @rfc9293:3.8.6 @harm:data-loss
  Scenario: Nothing but a probe is sent beyond the window
    Given a listening port whose program greets
    Then the exchange includes:
      | time | dir   | flags | seq | ack | len | win |
      |      | in    | S     | 0   |     |     | 4   |
      |      | out   | SA    | 0   | 1   |     |     |
      |      | in    | A     | 1   | 1   |     |     |
      | +1.5 | never | A     | 5.. |     | 2.. |     |

  @id:tcp.any.window-probed @rfc9293:3.8.6.1 @must-36
  Scenario: A closed window is probed
    Given a listening port whose program greets
    Then the exchange includes:
      | time   | dir | flags | seq  | ack | win |
      |        | in  | S     | 0    |     | 0   |
      |        | out | SA    | 0    | 1   |     |
      |        | in  | A     | 1    | 1   |     |
      | +0..60 | out | A     | 0..2 | 1   |     |

  @id:tcp.any.window-opens @rfc9293:3.8.6.1
  Scenario: Data that waited for the window comes when it opens
    Given a listening port whose program greets
    Then the exchange includes:
      | time   | dir | flags | seq  | ack | len | win  |
      |        | in  | S     | 0    |     |     | 0    |
      |        | out | SA    | 0    | 1   |     |      |
      |        | in  | A     | 1    | 1   |     |      |
      | +0.5   | in  | A     | 1    | 1   |     | 2000 |
      | +0..15 | out | A     | 1..2 |     | 2.. |      |

  @id:tcp.any.fin-resent @after:tcp.any.fin @rfc9293:3.6
  Scenario: A FIN that is not acknowledged is resent
    Given a listening port whose program closes after me
    Then the exchange includes:
      | time   | dir | flags | seq | ack    |
      |        | in  | S     | 0   |        |
      |        | out | SA    | 0   | 1      |
      |        | in  | A     | 1   | 1      |
      | +0.5   | in  | FA    | 1   |        |
      |        | out | FA    |     |        |
      |        | in  | A     | 2   | next-1 |
      | +0..15 | out | FA    |     |        |

  @id:tcp.any.fin-after-data @after:tcp.any.fin @rfc9293:3.10.4 @harm:data-loss
  Scenario: A FIN waits for data that the window holds back
    Given a listening port whose program greets and closes after me
    Then the exchange includes:
      | time | dir   | flags | seq | ack | len | win |
      |      | in    | S     | 0   |     |     | 4   |
      |      | out   | SA    | 0   | 1   |     |     |
      |      | in    | A     | 1   | 1   |     |     |
      | +0.5 | in    | FA    | 1   | 1   |     |     |
      | +1   | never | F     | ..5 |     | ..4 |     |
