@tcp @in-process @rfc9293:3.10.7.4 @must
Feature: Receiving data
  A read is checked for its length and for every byte.

  @id:tcp.receive.delayed-ack @rfc9293:3.8.6.3 @must-40
  Scenario: An ACK waits a little, and less than half a second
    Given an open connection
    Then the exchange is exactly:
      | time        | dir | flags | seq | ack | len | with     |
      |             | in  | PA    | 1   | 1   | 100 |          |
      | +0.01..0.49 | out | A     | 1   | 101 |     |          |
      |             | app |       |     |     |     | read 100 |

  @id:tcp.receive.ack-not-postponed @rfc9293:3.8.6.3 @must-40 @must-58
  Scenario: Small segments share an ACK, and do not put it off
    Given an open connection
    Then the exchange is exactly:
      | time   | dir | flags | seq | ack | len |
      |        | in  | PA    | 1   | 1   | 10  |
      | +0.015 | in  | PA    | 11  | 1   | 10  |
      | +0.015 | in  | PA    | 21  | 1   | 10  |
      | +0.01  | out | A     | 1   | 31  |     |

  @id:tcp.receive.every-second @rfc5681:4.2 @must-58
  Scenario: Every second full segment is acknowledged at once
    Given an open connection
    Then the exchange is exactly:
      | dir | flags | seq  | ack  | len  |
      | in  | A     | 1    | 1    | 1460 |
      | in  | A     | 1461 | 1    | 1460 |
      | out | A     | 1    | 2921 |      |
      | in  | A     | 2921 | 1    | 1460 |
      | in  | A     | 4381 | 1    | 1460 |
      | out | A     | 1    | 5841 |      |

  @id:tcp.receive.piggyback @rfc9293:3.8.6.3
  Scenario: A waiting ACK travels with data
    Given an open connection
    Then the exchange is exactly:
      | time | dir  | flags | seq | ack | len | with    |
      |      | in   | PA    | 1   | 1   | 10  |         |
      |      | app  |       |     |     |     | write 5 |
      |      | out  | PA    | 1   | 11  | 5   |         |
      | +0.5 | none |       |     |     |     |         |

  @id:tcp.receive.wakes-reader @rfc9293:3.10.3
  Scenario: A reader waits for data, with or without PSH
    Given an open connection
    Then the exchange is exactly:
      | dir | flags | seq | ack | len | with                 |
      | app |       |     |     |     | read blocks          |
      | in  | A     | 1   | 1   | 10  |                      |
      | app |       |     |     |     | read 10, read blocks |

  @id:tcp.receive.gap @rfc5681:4.2 @must-59
  Scenario: A gap is reported at once, and so is its end, with one ACK for all that was queued
    Given an open connection
    Then the exchange is exactly:
      | dir | flags | seq | ack | len | with        |
      | in  | A     | 101 | 1   | 100 |             |
      | out | A     | 1   | 1   |     |             |
      | in  | A     | 201 | 1   | 100 |             |
      | out | A     | 1   | 1   |     |             |
      | app |       |     |     |     | read blocks |
      | in  | A     | 1   | 1   | 100 |             |
      | out | A     | 1   | 301 |     |             |
      | app |       |     |     |     | read 300    |

  @id:tcp.receive.two-gaps @rfc5681:4.2
  Scenario: Filling one gap of two moves the ACK to the second
    Given an open connection
    Then the exchange is exactly:
      | dir | flags | seq | ack | len | with    |
      | in  | A     | 11  | 1   | 10  |         |
      | out | A     | 1   | 1   |     |         |
      | in  | A     | 31  | 1   | 10  |         |
      | out | A     | 1   | 1   |     |         |
      | in  | A     | 1   | 1   | 10  |         |
      | out | A     | 1   | 21  |     |         |
      | in  | A     | 21  | 1   | 10  |         |
      | out | A     | 1   | 41  |     |         |
      | app |       |     |     |     | read 40 |

  @id:tcp.receive.read-before-gap @rfc9293:3.10.7.4 @should
  Scenario: Reading up to a gap keeps what lies beyond it, and reading everything frees the buffer
    Given an open connection
    Then the exchange is exactly:
      | dir | flags | seq | ack | len | with              |
      | in  | A     | 1   | 1   | 10  |                   |
      | in  | A     | 21  | 1   | 10  |                   |
      | out | A     | 1   | 11  |     |                   |
      | app |       |     |     |     | read 10           |
      | in  | A     | 11  | 1   | 10  |                   |
      | out | A     | 1   | 31  |     |                   |
      | app |       |     |     |     | read 20, memory 0 |

  @id:tcp.receive.duplicate @rfc9293:3.10.7.4
  Scenario: Old data is acknowledged and not delivered twice
    Given an open connection
    Then the exchange is exactly:
      | dir | flags | seq | ack | len | with        |
      | in  | A     | 1   | 1   | 10  |             |
      | app |       |     |     |     | read 10     |
      | in  | A     | 1   | 1   | 10  |             |
      | out | A     | 1   | 11  |     |             |
      | app |       |     |     |     | read blocks |

  @id:tcp.receive.many-duplicates @rfc9293:3.10.7.4 @should
  Scenario: Old data is acknowledged every time, even more often than a challenge would be
    Given an open connection
    Then the exchange is exactly:
      | dir | flags | seq | ack | len |
      | in  | A     | 1   | 1   | 10  |
      | in  | A     | 1   | 1   | 10  |
      | out | A     | 1   | 11  |     |
      | in  | A     | 1   | 1   | 10  |
      | out | A     | 1   | 11  |     |
      | in  | A     | 1   | 1   | 10  |
      | out | A     | 1   | 11  |     |
      | in  | A     | 1   | 1   | 10  |
      | out | A     | 1   | 11  |     |
      | in  | A     | 1   | 1   | 10  |
      | out | A     | 1   | 11  |     |
      | in  | A     | 1   | 1   | 10  |
      | out | A     | 1   | 11  |     |
      | in  | A     | 1   | 1   | 10  |
      | out | A     | 1   | 11  |     |
      | in  | A     | 1   | 1   | 10  |
      | out | A     | 1   | 11  |     |
      | in  | A     | 1   | 1   | 10  |
      | out | A     | 1   | 11  |     |
      | in  | A     | 1   | 1   | 10  |
      | out | A     | 1   | 11  |     |
      | in  | A     | 1   | 1   | 10  |
      | out | A     | 1   | 11  |     |

  @id:tcp.receive.overlap @rfc9293:3.10.7.4
  Scenario: Overlapping segments give each byte once
    Given an open connection
    Then the exchange is exactly:
      | dir | flags | seq | ack | len | with    |
      | in  | A     | 21  | 1   | 20  |         |
      | out | A     | 1   | 1   |     |         |
      | in  | A     | 11  | 1   | 20  |         |
      | out | A     | 1   | 1   |     |         |
      | in  | A     | 1   | 1   | 15  |         |
      | out | A     | 1   | 41  |     |         |
      | in  | A     | 31  | 1   | 20  |         |
      | out | A     | 1   | 51  |     |         |
      | app |       |     |     |     | read 50 |

  @id:tcp.receive.beyond-window @rfc9293:3.10.7.4
  Scenario: What reaches past the window is cut off
    Given the stack has a receive buffer of 100
    And an open connection
    Then the exchange is exactly:
      | dir | flags | seq | ack | len | win | with     |
      | in  | A     | 1   | 1   | 150 |     |          |
      | out | A     | 1   | 101 |     | 0   |          |
      | app |       |     |     |     |     | read 100 |
      | out | A     | 1   | 101 |     | 100 |          |

  @id:tcp.receive.outside-window @rfc9293:3.10.7.4
  Scenario: What starts past the window is not kept
    Given the stack has a receive buffer of 100
    And an open connection
    Then the exchange is exactly:
      | dir | flags | seq | ack | len | win | with     |
      | in  | A     | 101 | 1   | 10  |     |          |
      | out | A     | 1   | 1   |     | 100 |          |
      | app |       |     |     |     |     | memory 0 |

  @id:tcp.receive.window-reopens @rfc9293:3.8.6.2.2
  Scenario: A window that reopens is announced
    Given the stack has a receive buffer of 2000
    And an open connection
    Then the exchange is exactly:
      | time | dir | flags | seq  | ack  | len  | win  | with      |
      |      | in  | A     | 1    | 1    | 1000 |      |           |
      |      | in  | A     | 1001 | 1    | 1000 |      |           |
      |      | out | A     | 1    | 2001 |      | 0    |           |
      | +5   | app |       |      |      |      |      | read 2000 |
      |      | out | A     | 1    | 2001 |      | 2000 |           |

  @id:tcp.receive.silly-window @rfc9293:3.8.6.2.2 @must-39
  Scenario: The window reopens only by a useful amount
    Given the stack has a receive buffer of 2000
    And an open connection
    Then the exchange is exactly:
      | dir | flags | seq  | ack  | len  | win  | with      |
      | in  | A     | 1    | 1    | 1000 |      |           |
      | in  | A     | 1001 | 1    | 1000 |      |           |
      | out | A     | 1    | 2001 |      | 0    |           |
      | app |       |      |      |      |      | read =999 |
      | in  | A     | 2000 | 1    |      |      |           |
      | out | A     | 1    | 2001 |      | 0    |           |
      | app |       |      |      |      |      | read =1   |
      | out | A     | 1    | 2001 |      | 1000 |           |

  @id:tcp.receive.right-edge @rfc9293:3.8.6
  Scenario: The window's right edge never moves back
    Given the stack has a receive buffer of 4000
    And an open connection
    Then the exchange is exactly:
      | time  | dir | flags | seq | ack | len | win  | with     |
      |       | in  | A     | 1   | 1   | 100 |      |          |
      | +0.04 | out | A     | 1   | 101 |     | 3900 |          |
      |       | app |       |     |     |     |      | read 100 |
      |       | in  | A     | 101 | 1   | 100 |      |          |
      | +0.04 | out | A     | 1   | 201 |     | 3800 |          |

  @id:tcp.receive.probes @rfc9293:3.8.6.1
  Scenario: Every probe of a closed window is answered
    Given the stack has a receive buffer of 100
    And an open connection
    Then the exchange is exactly:
      | time | dir | flags | seq | ack | len | win |
      |      | in  | A     | 1   | 1   | 100 |     |
      |      | out | A     | 1   | 101 |     | 0   |
      | +1   | in  | A     | 101 | 1   | 1   |     |
      |      | out | A     | 1   | 101 |     | 0   |
      | +2   | in  | A     | 101 | 1   | 1   |     |
      |      | out | A     | 1   | 101 |     | 0   |
      | +4   | in  | A     | 100 | 1   |     |     |
      |      | out | A     | 1   | 101 |     | 0   |

  @id:tcp.receive.closed-window-ack @rfc9293:3.10.7.4
  Scenario: An ACK counts while our window is closed
    Given the stack has a receive buffer of 100
    And an open connection
    Then the exchange is exactly:
      | time | dir  | flags | seq | ack | len | win | with     |
      |      | in   | A     | 1   | 1   | 100 |     |          |
      |      | out  | A     | 1   | 101 |     | 0   |          |
      |      | app  |       |     |     |     |     | write 10 |
      |      | out  | PA    | 1   | 101 | 10  |     |          |
      |      | in   | A     | 101 | 11  |     |     |          |
      | +10  | none |       |     |     |     |     |          |

  @id:tcp.receive.closed-window-reset @rfc9293:3.10.7.4 @must-66
  Scenario: A reset counts while our window is closed
    Given the stack has a receive buffer of 100
    And an open connection
    Then the exchange is exactly:
      | dir | flags | seq | ack | len | win | with                  |
      | in  | A     | 1   | 1   | 100 |     |                       |
      | out | A     | 1   | 101 |     | 0   |                       |
      | in  | R     | 101 |     |     |     |                       |
      | app |       |     |     |     |     | error ConnectionReset |

  @id:tcp.receive.wrap @rfc9293:3.4
  Scenario Outline: Reassembly works across sequence number <boundary>
    Given my initial sequence number is <start>
    And an open connection
    Then the exchange is exactly:
      | dir | flags | seq | ack | len | with     |
      | in  | A     | 101 | 1   | 100 |          |
      | out | A     | 1   | 1   |     |          |
      | in  | A     | 1   | 1   | 100 |          |
      | out | A     | 1   | 201 |     |          |
      | in  | A     | 1   | 1   | 40  |          |
      | out | A     | 1   | 201 |     |          |
      | app |       |     |     |     | read 200 |

    Examples:
      | boundary | start      |
      | 2^31     | 2147483600 |
      | 2^32     | 4294967250 |

  @id:tcp.sack.blocks @rfc2018:4
  Scenario: The latest block is reported first
    Given an open connection whose SYN had "mss 1000, sackok"
    Then the exchange is exactly:
      | dir | flags | seq | ack | len | with                   |
      | in  | A     | 31  | 1   | 10  |                        |
      | out | A     | 1   | 1   |     | sack 31-41             |
      | in  | A     | 11  | 1   | 10  |                        |
      | out | A     | 1   | 1   |     | sack 11-21 31-41       |
      | in  | A     | 51  | 1   | 10  |                        |
      | out | A     | 1   | 1   |     | sack 51-61 31-41 11-21 |

  @id:tcp.sack.merges @rfc2018:4
  Scenario: Blocks that meet become one, and go when they are acknowledged
    Given an open connection whose SYN had "mss 1000, sackok"
    Then the exchange is exactly:
      | dir | flags | seq | ack | len | with       |
      | in  | A     | 11  | 1   | 10  |            |
      | out | A     | 1   | 1   |     | sack 11-21 |
      | in  | A     | 21  | 1   | 10  |            |
      | out | A     | 1   | 1   |     | sack 11-31 |
      | in  | A     | 1   | 1   | 10  |            |
      | out | A     | 1   | 31  |     | no sack    |

  @id:tcp.sack.bare-fin @rfc2018:3 @interop
  Scenario: A FIN without data beyond a gap makes no empty block
    Given an open connection whose SYN had "mss 1000, sackok"
    Then the exchange is exactly:
      | dir | flags | seq | ack | with    |
      | in  | FA    | 11  | 1   |         |
      | out | A     | 1   | 1   | no sack |

  @id:tcp.urgent.signalled @rfc9293:3.8.5 @must-30 @must-32 @must-33
  Scenario: A program is told of urgent data, and how much is left
    Given an open connection
    Then the exchange is exactly:
      | dir | flags | seq | ack | len | with                            |
      | in  | UA    | 1   | 1   | 10  | urg 4                           |
      | app |       |     |     |     | urgent signals 1, urgent left 4 |
      | app |       |     |     |     | read =3, urgent left 1          |
      | app |       |     |     |     | read 7, urgent left 0           |

  @id:tcp.urgent.ahead @rfc9293:3.8.5 @must-31 @must-32
  Scenario: The pointer may lie far ahead, and only a later one is news
    Given an open connection
    Then the exchange is exactly:
      | dir | flags | seq | ack | len | with                                |
      | in  | UA    | 1   | 1   | 10  | urg 50000                           |
      | in  | UA    | 11  | 1   | 10  | urg 49990                           |
      | app |       |     |     |     | urgent signals 1, urgent left 50000 |
      | in  | UA    | 21  | 1   | 10  | urg 60000                           |
      | app |       |     |     |     | urgent signals 2, urgent left 60020 |

  @id:tcp.urgent.closed-window @rfc9293:3.10.7.4 @must-66
  Scenario: Urgency is heard while our window is closed
    Given the stack has a receive buffer of 100
    And an open connection
    Then the exchange is exactly:
      | dir | flags | seq | ack | len | win | with                              |
      | in  | A     | 1   | 1   | 100 |     |                                   |
      | out | A     | 1   | 101 |     | 0   |                                   |
      | in  | UA    | 101 | 1   |     |     | urg 5                             |
      | app |       |     |     |     |     | urgent signals 1, urgent left 105 |
