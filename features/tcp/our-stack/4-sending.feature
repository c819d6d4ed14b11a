@tcp @in-process @rfc9293:3.8.6 @must
Feature: Sending data
  Every segment is checked for the bytes that were written.

  @id:tcp.send.push @rfc9293:3.9.1.2 @must-60 @must-61
  Scenario: Data is not held back, and its last segment has PSH
    Given an open connection
    Then the exchange is exactly:
      | time | dir | flags | seq  | ack  | len  | with       |
      |      | app |       |      |      |      | write 2000 |
      |      | out | A     | 1    | 1    | 1000 |            |
      |      | out | PA    | 1001 | 1    | 1000 |            |
      |      | in  | A     | 1    | 2001 |      |            |
      | +100 | app |       |      |      |      | memory 0   |

  @id:tcp.send.nagle @rfc9293:3.7.4
  Scenario: Small writes gather while data is unacknowledged
    Given an open connection
    Then the exchange is exactly:
      | time | dir | flags | seq | ack | len | with               |
      |      | app |       |     |     |     | write 10           |
      |      | out | PA    | 1   | 1   | 10  |                    |
      |      | app |       |     |     |     | write 10, write 10 |
      | +0.5 | in  | A     | 1   | 11  |     |                    |
      |      | out | PA    | 11  | 1   | 20  |                    |

  @id:tcp.send.nagle-full @rfc9293:3.7.4
  Scenario: A full segment does not wait
    Given an open connection
    Then the exchange is exactly:
      | dir | flags | seq | ack | len  | with      |
      | app |       |     |     |      | write 10  |
      | out | PA    | 1   | 1   | 10   |           |
      | app |       |     |     |      | write 600 |
      | app |       |     |     |      | write 600 |
      | out | A     | 11  | 1   | 1000 |           |

  @id:tcp.send.nodelay @rfc9293:3.7.4 @must-17
  Scenario: A program can turn Nagle's algorithm off
    Given an open connection
    Then the exchange is exactly:
      | dir | flags | seq | ack | len | with                  |
      | app |       |     |     |     | set nodelay, write 10 |
      | out | PA    | 1   | 1   | 10  |                       |
      | app |       |     |     |     | write 10              |
      | out | PA    | 11  | 1   | 10  |                       |

  @id:tcp.send.window @rfc9293:3.8.6
  Scenario: No more is in flight than the peer's window
    Given an open connection
    Then the exchange is exactly:
      | time | dir | flags | seq  | ack  | len  | win  | with       |
      |      | in  | A     | 1    | 1    |      | 2000 |            |
      |      | app |       |      |      |      |      | write 4000 |
      |      | out | A     | 1    | 1    | 1000 |      |            |
      |      | out | A     | 1001 | 1    | 1000 |      |            |
      | +0.5 | in  | A     | 1    | 1001 |      |      |            |
      |      | out | A     | 2001 | 1    | 1000 |      |            |

  @id:tcp.send.writer-waits @rfc9293:3.10.2
  Scenario: A writer waits for room, and nothing is dropped
    Given the stack has a send buffer of 2000
    And an open connection
    Then the exchange is exactly:
      | time | dir | flags | seq  | ack  | len  | with              |
      |      | app |       |      |      |      | write 3000 blocks |
      |      | out | A     | 1    | 1    | 1000 |                   |
      |      | out | A     | 1001 | 1    | 1000 |                   |
      | +1   | out | A     | 1    | 1    | 1000 |                   |
      |      | in  | A     | 1    | 2001 |      |                   |
      |      | out | PA    | 2001 | 1    | 1000 |                   |
      |      | app |       |      |      |      | write done        |

  @id:tcp.send.window-unsigned @rfc9293:3.1 @must-1
  Scenario: A window with its top bit set is a large one
    Given an open connection
    Then the exchange is exactly:
      | dir | flags | seq | ack | len  | win   | with       |
      | in  | A     | 1   | 1   |      | 32768 |            |
      | app |       |     |     |      |       | write 1000 |
      | out | PA    | 1   | 1   | 1000 |       |            |

  @id:tcp.send.silly-window @rfc9293:3.8.6.2.1 @must-38
  Scenario: A sliver of window is used only after a wait
    Given an open connection
    Then the exchange is exactly:
      | time    | dir | flags | seq | ack | len | win | with       |
      |         | in  | A     | 1   | 1   |     | 100 |            |
      |         | app |       |     |     |     |     | write 1000 |
      | +0.1..1 | out | A     | 1   | 1   | 100 |     |            |

  @id:tcp.send.sliver-on-slow-path @rfc9293:3.8.6.2.1 @should
  Scenario: That wait is at most a second, even when the retransmission timeout is longer
    Then the exchange is exactly:
      | time    | dir | flags | seq | ack | len | win | with       |
      |         | app |       |     |     |     |     | connect    |
      |         | out | S     | 0   |     |     |     |            |
      | +0.8    | in  | SA    | 0   | 1   |     |     | mss 1000   |
      |         | out | A     | 1   | 1   |     |     |            |
      |         | in  | A     | 1   | 1   |     | 100 |            |
      |         | app |       |     |     |     |     | write 1000 |
      | +0.1..1 | out | A     | 1   | 1   | 100 |     |            |

  @id:tcp.send.reopened-sliver @rfc9293:3.8.6.2.1 @should
  Scenario: A window that reopens by a sliver is used within a second, however far off the next probe was
    Given an open connection
    Then the exchange is exactly:
      | time    | dir | flags | seq | ack | len | win | with       |
      |         | in  | A     | 1   | 1   |     | 0   |            |
      |         | app |       |     |     |     |     | write 1000 |
      | +1      | out | A     | 1   | 1   | 1   |     |            |
      |         | in  | A     | 1   | 2   |     | 0   |            |
      |         | in  | A     | 1   | 2   |     | 100 |            |
      | +0.1..1 | out | A     | 2   | 1   | 100 |     |            |

  @id:tcp.send.small-receiver @rfc9293:3.8.6.2.1 @must-38
  Scenario: Half of the largest window that the peer ever had is no sliver
    Given a listening port
    Then the exchange is exactly:
      | dir | flags | seq | ack | len | win | with       |
      | in  | S     | 0   |     |     | 400 | mss 1000   |
      | out | SA    | 0   | 1   |     |     |            |
      | in  | A     | 1   | 1   |     |     |            |
      | app |       |     |     |     |     | write 1000 |
      | out | A     | 1   | 1   | 400 |     |            |
      | in  | A     | 1   | 401 |     | 200 |            |
      | out | A     | 401 | 1   | 200 |     |            |

  @id:tcp.send.stale-window @rfc9293:3.10.7.4
  Scenario: An older segment does not bring back an older window
    Given an open connection
    Then the exchange is exactly:
      | time | dir  | flags | seq | ack | len  | win  | with       |
      |      | in   | A     | 11  | 1   | 10   | 1000 |            |
      |      | out  | A     | 1   | 1   |      |      |            |
      |      | in   | A     | 1   | 1   | 10   | 9000 |            |
      |      | out  | A     | 1   | 21  |      |      |            |
      |      | app  |       |     |     |      |      | write 3000 |
      |      | out  | A     | 1   | 21  | 1000 |      |            |
      | +0.5 | none |       |     |     |      |      |            |

  @id:tcp.send.resent-ack @rfc9293:3.10.7.4
  Scenario: A resent segment that acknowledges more brings its window with it
    Given an open connection
    Then the exchange is exactly:
      | time | dir  | flags | seq  | ack  | len  | win  | with       |
      |      | in   | A     | 11   | 1    | 10   | 2000 |            |
      |      | out  | A     | 1    | 1    |      |      |            |
      |      | app  |       |      |      |      |      | write 3000 |
      |      | out  | A     | 1    | 1    | 1000 |      |            |
      |      | out  | A     | 1001 | 1    | 1000 |      |            |
      |      | in   | A     | 1    | 2001 | 10   | 0    |            |
      |      | out  | A     | 2001 | 21   |      |      |            |
      | +0.5 | none |       |      |      |      |      |            |

  @id:tcp.send.old-ack @rfc9293:3.10.7.4
  Scenario: An old ACK changes nothing
    Given an open connection
    Then the exchange is exactly:
      | dir | flags | seq  | ack  | len  | win | with       |
      | app |       |      |      |      |     | write 1000 |
      | out | PA    | 1    | 1    | 1000 |     |            |
      | in  | A     | 1    | 1001 |      |     |            |
      | in  | A     | 1    | 1    |      | 0   |            |
      | app |       |      |      |      |     | write 1000 |
      | out | PA    | 1001 | 1    | 1000 |     |            |

  @id:tcp.send.shrunk-window @must-34
  Scenario: A window that shrinks stops new data, and loses none
    Given an open connection
    Then the exchange is exactly:
      | time | dir | flags | seq  | ack  | len  | win  | with       |
      |      | in  | A     | 1    | 1    |      | 3000 |            |
      |      | app |       |      |      |      |      | write 4000 |
      |      | out | A     | 1    | 1    | 1000 |      |            |
      |      | out | A     | 1001 | 1    | 1000 |      |            |
      |      | out | A     | 2001 | 1    | 1000 |      |            |
      |      | in  | A     | 1    | 1001 |      | 1000 |            |
      | +1   | out | A     | 1001 | 1    | 1000 |      |            |
      |      | in  | A     | 1    | 2001 |      | 3000 |            |
      |      | out | A     | 2001 | 1    | 1000 |      |            |
      |      | out | PA    | 3001 | 1    | 1000 |      |            |

  @id:tcp.send.shrunk-to-zero @must-34 @must-35
  Scenario: A window that shrinks to nothing is probed
    Given an open connection
    Then the exchange is exactly:
      | time | dir | flags | seq  | ack  | len  | win  | with       |
      |      | app |       |      |      |      |      | write 2000 |
      |      | out | A     | 1    | 1    | 1000 |      |            |
      |      | out | PA    | 1001 | 1    | 1000 |      |            |
      |      | in  | A     | 1    | 1001 |      | 0    |            |
      | +1   | out | A     | 1001 | 1    | 1    |      |            |
      |      | in  | A     | 1    | 1001 |      | 5000 |            |
      |      | out | PA    | 1001 | 1    | 1000 |      |            |

  @id:tcp.send.probes @rfc9293:3.8.6.1 @must-36
  Scenario: A closed window is probed with one byte, at growing intervals
    Given an open connection
    Then the exchange is exactly:
      | time | dir | flags | seq | ack | len | win | with      |
      |      | in  | A     | 1   | 1   |     | 0   |           |
      |      | app |       |     |     |     |     | write 100 |
      | +1   | out | A     | 1   | 1   | 1   |     |           |
      |      | in  | A     | 1   | 1   |     |     |           |
      | +2   | out | A     | 1   | 1   | 1   |     |           |
      |      | in  | A     | 1   | 1   |     |     |           |
      | +4   | out | A     | 1   | 1   | 1   |     |           |

  @id:tcp.send.probes-start-anew @rfc9293:3.8.6.1 @should
  Scenario: A window that closes again is first probed after one timeout again
    Given an open connection
    Then the exchange is exactly:
      | time | dir | flags | seq  | ack  | len  | win  | with       |
      |      | in  | A     | 1    | 1    |      | 0    |            |
      |      | app |       |      |      |      |      | write 2000 |
      | +1   | out | A     | 1    | 1    | 1    |      |            |
      |      | in  | A     | 1    | 1    |      |      |            |
      | +2   | out | A     | 1    | 1    | 1    |      |            |
      |      | in  | A     | 1    | 1    |      | 1000 |            |
      |      | out | A     | 1    | 1    | 1000 |      |            |
      |      | in  | A     | 1    | 1001 |      | 0    |            |
      | +1   | out | A     | 1001 | 1    | 1    |      |            |

  @id:tcp.send.probe-taken @rfc9293:3.8.6.1
  Scenario: A probe that is accepted counts as sent
    Given an open connection
    Then the exchange is exactly:
      | time | dir | flags | seq | ack | len | win  | with      |
      |      | in  | A     | 1   | 1   |     | 0    |           |
      |      | app |       |     |     |     |      | write 100 |
      | +1   | out | A     | 1   | 1   | 1   |      |           |
      |      | in  | A     | 1   | 2   |     | 1000 |           |
      |      | out | PA    | 2   | 1   | 99  |      |           |

  @id:tcp.send.probes-for-ever @rfc9293:3.8.6.1 @must-37
  Scenario: A peer that answers probes is not given up
    Given an open connection
    Then the exchange is exactly:
      | time | dir | flags | seq | ack | len | win  | with                     |
      |      | in  | A     | 1   | 1   |     | 0    |                          |
      |      | app |       |     |     |     |      | set retries 1, write 100 |
      | +1   | out | A     | 1   | 1   | 1   |      |                          |
      |      | in  | A     | 1   | 1   |     |      |                          |
      | +2   | out | A     | 1   | 1   | 1   |      |                          |
      |      | in  | A     | 1   | 1   |     |      |                          |
      | +4   | out | A     | 1   | 1   | 1   |      |                          |
      |      | in  | A     | 1   | 1   |     |      |                          |
      | +8   | out | A     | 1   | 1   | 1   |      |                          |
      |      | in  | A     | 1   | 1   |     | 1000 |                          |
      |      | out | PA    | 1   | 1   | 100 |      |                          |

  @id:tcp.send.probes-unanswered @rfc9293:3.8.3
  Scenario: A peer that answers no probe is given up
    Given an open connection
    Then the exchange is exactly:
      | time | dir | flags | seq | ack | len | win | with                     |
      |      | in  | A     | 1   | 1   |     | 0   |                          |
      |      | app |       |     |     |     |     | set retries 2, write 100 |
      | +1   | out | A     | 1   | 1   | 1   |     |                          |
      | +2   | out | A     | 1   | 1   | 1   |     |                          |
      | +4   | out | RA    | 1   | 1   |     |     |                          |
      |      | app |       |     |     |     |     | error TimedOut           |

  @id:tcp.send.wrap @rfc9293:3.4
  Scenario Outline: Sending and resending work across sequence number <boundary>
    Given the stack's initial sequence number is <start>
    And an open connection
    Then the exchange is exactly:
      | time | dir | flags | seq  | ack  | len  | with       |
      |      | app |       |      |      |      | write 3000 |
      |      | out | A     | 1    | 1    | 1000 |            |
      |      | out | A     | 1001 | 1    | 1000 |            |
      |      | out | PA    | 2001 | 1    | 1000 |            |
      |      | in  | A     | 1    | 2001 |      |            |
      | +1   | out | PA    | 2001 | 1    | 1000 |            |
      |      | in  | A     | 1    | 3001 |      |            |
      | +10  | app |       |      |      |      | memory 0   |

    Examples:
      | boundary | start      |
      | 2^31     | 2147482000 |
      | 2^32     | 4294966000 |

  @id:tcp.urgent.pointer @rfc9293:3.8.5 @must-30 @must-62
  Scenario: The pointer names the byte after the urgent data
    Given an open connection
    Then the exchange is exactly:
      | dir | flags | seq | ack | len | with     |
      | app |       |     |     |     | urgent 3 |
      | out | PUA   | 1   | 1   | 3   | urg 3    |
      | in  | A     | 1   | 4   |     |          |
      | app |       |     |     |     | write 5  |
      | out | PA    | 4   | 1   | 5   |          |

  @id:tcp.urgent.long @rfc9293:3.8.5 @must-31
  Scenario: Urgent data may span segments
    Given an open connection
    Then the exchange is exactly:
      | dir | flags | seq  | ack | len  | with        |
      | app |       |      |     |      | urgent 2500 |
      | out | UA    | 1    | 1   | 1000 | urg 2500    |
      | out | UA    | 1001 | 1   | 1000 | urg 1500    |
      | out | PUA   | 2001 | 1   | 500  | urg 500     |

  @id:tcp.urgent.not-delayed @rfc9293:3.8.5
  Scenario: Urgent data does not wait for an ACK, as FTP's ABOR needs
    Given an open connection
    Then the exchange is exactly:
      | dir | flags | seq | ack | len | with     |
      | app |       |     |     |     | write 2  |
      | out | PA    | 1   | 1   | 2   |          |
      | app |       |     |     |     | urgent 1 |
      | out | PUA   | 3   | 1   | 1   | urg 1    |
