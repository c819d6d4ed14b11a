@tcp @in-process @elks:ktcp @must
Feature: The limits of ktcp
  The preset has the sizes and timers of the ELKS stack, and none of its bugs.

  @id:tcp.ktcp.window @elks:ktcp
  Scenario: It offers a window of 4380 bytes and no extensions
    Given the stack has the limits of ktcp
    And a listening port
    Then the exchange is exactly:
      | dir | flags | seq | ack | win  | with                           |
      | in  | S     | 0   |     |      | mss 1460, wscale 2, sackok     |
      | out | SA    | 0   | 1   | 4380 | mss 1460, no wscale, no sackok |

  @id:tcp.ktcp.segments @elks:ktcp
  Scenario: It sends 512 bytes at a time, and a writer waits after two segments
    Given the stack has the limits of ktcp
    And an open connection
    Then the exchange is exactly:
      | dir | flags | seq | ack | len | with              |
      | app |       |     |     |     | write 2000 blocks |
      | out | A     | 1   | 1   | 512 |                   |
      | out | A     | 513 | 1   | 512 |                   |

  @id:tcp.ktcp.peer-mss @elks:ktcp
  Scenario: It honours a smaller segment size
    Given the stack has the limits of ktcp
    And an open connection whose SYN had "mss 200"
    Then the exchange is exactly:
      | dir | flags | seq | ack | len | with      |
      | app |       |     |     |     | write 400 |
      | out | A     | 1   | 1   | 200 |           |
      | out | PA    | 201 | 1   | 200 |           |

  @id:tcp.ktcp.acks @elks:ktcp
  Scenario: It acknowledges at once, and keeps nothing beyond a gap
    Given the stack has the limits of ktcp
    And an open connection
    Then the exchange is exactly:
      | dir | flags | seq | ack | len |
      | in  | A     | 11  | 1   | 10  |
      | out | A     | 1   | 1   |     |
      | in  | A     | 1   | 1   | 10  |
      | out | A     | 1   | 11  |     |

  @id:tcp.ktcp.timeouts @elks:ktcp
  Scenario: It resends six times, from a quarter of a second to four seconds
    Given the stack has the limits of ktcp
    And an open connection
    Then the exchange is exactly:
      | time  | dir | flags | seq | ack | len | with    |
      |       | app |       |     |     |     | write 1 |
      |       | out | PA    | 1   | 1   | 1   |         |
      | +0.25 | out | PA    | 1   | 1   | 1   |         |
      | +0.5  | out | PA    | 1   | 1   | 1   |         |
      | +1    | out | PA    | 1   | 1   | 1   |         |
      | +2    | out | PA    | 1   | 1   | 1   |         |
      | +4    | out | PA    | 1   | 1   | 1   |         |
      | +4    | out | PA    | 1   | 1   | 1   |         |
      | +4    | out | RA    | 2   | 1   |     |         |

  @id:tcp.ktcp.syn @elks:ktcp
  Scenario: It resends a SYN
    Given the stack has the limits of ktcp
    Then the exchange is exactly:
      | time | dir | flags | seq | with    |
      |      | app |       |     | connect |
      |      | out | S     | 0   |         |
      | +2   | out | S     | 0   |         |
      | +4   | out | S     | 0   |         |

  @id:tcp.ktcp.time-wait @elks:ktcp
  Scenario: TIME-WAIT lasts four seconds
    Given the stack has the limits of ktcp
    And an open connection
    Then the exchange is exactly:
      | time | dir | flags | seq | ack | with          |
      |      | app |       |     |     | close         |
      |      | out | FA    | 1   | 1   |               |
      |      | in  | FA    | 1   | 2   |               |
      |      | out | A     | 2   | 2   |               |
      | +3.9 | app |       |     |     | connections 1 |
      | +0.2 | app |       |     |     | connections 0 |

  @id:tcp.ktcp.memory @elks:ktcp
  Scenario: It holds seven connections, and keeps unacknowledged data when it is full
    Given the stack has the limits of ktcp
    And an open connection
    Then the exchange is exactly:
      | dir | flags | seq | ack | len | with     |
      | app |       |     |     |     | write 10 |
      | out | PA    | 1   | 1   | 10  |          |
    When I send 50 SYNs from other ports and answer none
    Then the exchange is exactly:
      | time       | dir | flags | seq | ack | len | with          |
      |            | app |       |     |     |     | connections 7 |
      | +0.2..0.25 | out | PA    | 1   | 1   | 10  |               |

  @id:tcp.ktcp.no-room @rfc9293:3.10.1
  Scenario: With seven connections, a program can neither open another nor listen
    Given the stack has the limits of ktcp
    Then the exchange is exactly:
      | dir | flags | seq | with                                         |
      | app |       |     | connect                                      |
      | out | S     | 0   |                                              |
      | app |       |     | connect, conn 2                              |
      | out | S     | 0   | conn 2                                       |
      | app |       |     | connect, conn 3                              |
      | out | S     | 0   | conn 3                                       |
      | app |       |     | connect, conn 4                              |
      | out | S     | 0   | conn 4                                       |
      | app |       |     | connect, conn 5                              |
      | out | S     | 0   | conn 5                                       |
      | app |       |     | connect, conn 6                              |
      | out | S     | 0   | conn 6                                       |
      | app |       |     | connect, conn 7                              |
      | out | S     | 0   | conn 7                                       |
      | app |       |     | connect fails NoBufferSpaceAvailable, conn 8 |
      | app |       |     | listen fails NoBufferSpaceAvailable          |
