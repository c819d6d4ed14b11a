@tcp @in-process @rfc5681:3.1 @must @must-19
Feature: Congestion control
  With segments of 1000 bytes the initial window is four of them.

  @id:tcp.congestion.initial-window @rfc5681:3.1
  Scenario: Full Ethernet segments start three at a time
    Given an open connection whose SYN had "mss 1460"
    Then the exchange is exactly:
      | time | dir  | flags | seq  | ack | len  | with        |
      |      | app  |       |      |     |      | write 20000 |
      |      | out  | A     | 1    | 1   | 1460 |             |
      |      | out  | A     | 1461 | 1   | 1460 |             |
      |      | out  | A     | 2921 | 1   | 1460 |             |
      | +0.9 | none |       |      |     |      |             |

  @id:tcp.congestion.slow-start @rfc5681:3.1
  Scenario: Each ACK adds at most one segment
    Given an open connection
    Then the exchange is exactly:
      | dir | flags | seq  | ack  | len  | with        |
      | app |       |      |      |      | write 20000 |
      | out | A     | 1    | 1    | 1000 |             |
      | out | A     | 1001 | 1    | 1000 |             |
      | out | A     | 2001 | 1    | 1000 |             |
      | out | A     | 3001 | 1    | 1000 |             |
      | in  | A     | 1    | 1001 |      |             |
      | out | A     | 4001 | 1    | 1000 |             |
      | out | A     | 5001 | 1    | 1000 |             |
      | in  | A     | 1    | 3001 |      |             |
      | out | A     | 6001 | 1    | 1000 |             |
      | out | A     | 7001 | 1    | 1000 |             |
      | out | A     | 8001 | 1    | 1000 |             |

  @id:tcp.congestion.ack-division @rfc5681:3.1
  Scenario: ACKs of single bytes do not open the window faster
    Given an open connection
    Then the exchange is exactly:
      | time | dir  | flags | seq  | ack | len  | with        |
      |      | app  |       |      |     |      | write 20000 |
      |      | out  | A     | 1    | 1   | 1000 |             |
      |      | out  | A     | 1001 | 1   | 1000 |             |
      |      | out  | A     | 2001 | 1   | 1000 |             |
      |      | out  | A     | 3001 | 1   | 1000 |             |
      |      | in   | A     | 1    | 2   |      |             |
      |      | in   | A     | 1    | 3   |      |             |
      |      | in   | A     | 1    | 4   |      |             |
      | +0.1 | none |       |      |     |      |             |

  @id:tcp.congestion.timeout @rfc5681:3.1
  Scenario: After a timeout, slow start runs to half the flight, and then growth is slow
    Given an open connection
    Then the exchange is exactly:
      | time | dir | flags | seq  | ack  | len  | with        |
      |      | app |       |      |      |      | write 20000 |
      |      | out | A     | 1    | 1    | 1000 |             |
      |      | out | A     | 1001 | 1    | 1000 |             |
      |      | out | A     | 2001 | 1    | 1000 |             |
      |      | out | A     | 3001 | 1    | 1000 |             |
      | +1   | out | A     | 1    | 1    | 1000 |             |
      |      | in  | A     | 1    | 4001 |      |             |
      |      | out | A     | 4001 | 1    | 1000 |             |
      |      | out | A     | 5001 | 1    | 1000 |             |
      |      | in  | A     | 1    | 5001 |      |             |
      |      | out | A     | 6001 | 1    | 1000 |             |
      |      | in  | A     | 1    | 6001 |      |             |
      |      | out | A     | 7001 | 1    | 1000 |             |
      |      | out | A     | 8001 | 1    | 1000 |             |

  @id:tcp.congestion.timeout-threshold @rfc5681:3.1
  Scenario: After a timeout with six segments in flight, slow start ends at three
    Given an open connection
    Then the exchange is exactly:
      | time | dir | flags | seq   | ack   | len  | with        |
      |      | app |       |       |       |      | write 20000 |
      |      | out | A     | 1     | 1     | 1000 |             |
      |      | out | A     | 1001  | 1     | 1000 |             |
      |      | out | A     | 2001  | 1     | 1000 |             |
      |      | out | A     | 3001  | 1     | 1000 |             |
      |      | in  | A     | 1     | 1001  |      |             |
      |      | out | A     | 4001  | 1     | 1000 |             |
      |      | out | A     | 5001  | 1     | 1000 |             |
      |      | in  | A     | 1     | 2001  |      |             |
      |      | out | A     | 6001  | 1     | 1000 |             |
      |      | out | A     | 7001  | 1     | 1000 |             |
      | +1   | out | A     | 2001  | 1     | 1000 |             |
      |      | in  | A     | 1     | 8001  |      |             |
      |      | out | A     | 8001  | 1     | 1000 |             |
      |      | out | A     | 9001  | 1     | 1000 |             |
      |      | in  | A     | 1     | 9001  |      |             |
      |      | out | A     | 10001 | 1     | 1000 |             |
      |      | out | A     | 11001 | 1     | 1000 |             |
      |      | in  | A     | 1     | 10001 |      |             |
      |      | out | A     | 12001 | 1     | 1000 |             |

  @id:tcp.congestion.avoidance @rfc5681:3.1
  Scenario: Congestion avoidance adds one segment for each window that is acknowledged
    Given an open connection
    Then the exchange is exactly:
      | time | dir | flags | seq   | ack  | len  | with        |
      |      | app |       |       |      |      | write 20000 |
      |      | out | A     | 1     | 1    | 1000 |             |
      |      | out | A     | 1001  | 1    | 1000 |             |
      |      | out | A     | 2001  | 1    | 1000 |             |
      |      | out | A     | 3001  | 1    | 1000 |             |
      | +1   | out | A     | 1     | 1    | 1000 |             |
      |      | in  | A     | 1     | 4001 |      |             |
      |      | out | A     | 4001  | 1    | 1000 |             |
      |      | out | A     | 5001  | 1    | 1000 |             |
      |      | in  | A     | 1     | 6001 |      |             |
      |      | out | A     | 6001  | 1    | 1000 |             |
      |      | out | A     | 7001  | 1    | 1000 |             |
      |      | out | A     | 8001  | 1    | 1000 |             |
      |      | in  | A     | 1     | 7001 |      |             |
      |      | out | A     | 9001  | 1    | 1000 |             |
      |      | in  | A     | 1     | 8001 |      |             |
      |      | out | A     | 10001 | 1    | 1000 |             |
      |      | in  | A     | 1     | 9001 |      |             |
      |      | out | A     | 11001 | 1    | 1000 |             |
      |      | out | A     | 12001 | 1    | 1000 |             |

  @id:tcp.congestion.idle @rfc5681:4.1
  Scenario: After a pause, sending starts slowly again
    Given an open connection
    Then the exchange is exactly:
      | time | dir  | flags | seq  | ack  | len  | with       |
      |      | app  |       |      |      |      | write 1000 |
      |      | out  | PA    | 1    | 1    | 1000 |            |
      |      | in   | A     | 1    | 1001 |      |            |
      | +5   | app  |       |      |      |      | write 9000 |
      |      | out  | A     | 1001 | 1    | 1000 |            |
      |      | out  | A     | 2001 | 1    | 1000 |            |
      |      | out  | A     | 3001 | 1    | 1000 |            |
      |      | out  | A     | 4001 | 1    | 1000 |            |
      | +0.5 | none |       |      |      |      |            |

  @id:tcp.congestion.fast-retransmit @rfc5681:3.2
  Scenario: The third duplicate ACK resends at once
    Given an open connection
    Then the exchange is exactly:
      | time | dir | flags | seq  | ack  | len  | with                       |
      |      | app |       |      |      |      | write 4000                 |
      |      | out | A     | 1    | 1    | 1000 |                            |
      |      | out | A     | 1001 | 1    | 1000 |                            |
      |      | out | A     | 2001 | 1    | 1000 |                            |
      |      | out | A     | 3001 | 1    | 1000 |                            |
      |      | in  | A     | 1    | 1    |      |                            |
      |      | in  | A     | 1    | 1    |      |                            |
      | +0.1 | in  | A     | 1    | 1    |      |                            |
      |      | out | A     | 1    | 1    | 1000 |                            |
      |      | in  | A     | 1    | 4001 |      |                            |
      | +10  | app |       |      |      |      | counter TcpRetransmitted 1 |

  @id:tcp.congestion.limited-transmit @rfc3042:2
  Scenario: The first two duplicates each let a new segment out
    Given an open connection
    Then the exchange is exactly:
      | dir | flags | seq  | ack | len  | with        |
      | app |       |      |     |      | write 20000 |
      | out | A     | 1    | 1   | 1000 |             |
      | out | A     | 1001 | 1   | 1000 |             |
      | out | A     | 2001 | 1   | 1000 |             |
      | out | A     | 3001 | 1   | 1000 |             |
      | in  | A     | 1    | 1   |      |             |
      | out | A     | 4001 | 1   | 1000 |             |
      | in  | A     | 1    | 1   |      |             |
      | out | A     | 5001 | 1   | 1000 |             |
      | in  | A     | 1    | 1   |      |             |
      | out | A     | 1    | 1   | 1000 |             |

  @id:tcp.congestion.window-updates @rfc5681:2
  Scenario: Window updates are not duplicates
    Given an open connection
    Then the exchange is exactly:
      | time | dir  | flags | seq  | ack | len  | win   | with       |
      |      | app  |       |      |     |      |       | write 4000 |
      |      | out  | A     | 1    | 1   | 1000 |       |            |
      |      | out  | A     | 1001 | 1   | 1000 |       |            |
      |      | out  | A     | 2001 | 1   | 1000 |       |            |
      |      | out  | A     | 3001 | 1   | 1000 |       |            |
      |      | in   | A     | 1    | 1   |      | 60000 |            |
      |      | in   | A     | 1    | 1   |      | 61000 |            |
      |      | in   | A     | 1    | 1   |      | 62000 |            |
      | +0.5 | none |       |      |     |      |       |            |

  @id:tcp.congestion.data-not-duplicate @rfc5681:2
  Scenario: Segments with data are not duplicates
    Given an open connection
    Then the exchange is exactly:
      | time  | dir | flags | seq  | ack | len  | with       |
      |       | app |       |      |     |      | write 4000 |
      |       | out | A     | 1    | 1   | 1000 |            |
      |       | out | A     | 1001 | 1   | 1000 |            |
      |       | out | A     | 2001 | 1   | 1000 |            |
      |       | out | A     | 3001 | 1   | 1000 |            |
      |       | in  | A     | 1    | 1   | 1    |            |
      |       | in  | A     | 2    | 1   | 1    |            |
      |       | in  | A     | 3    | 1   | 1    |            |
      | +0.04 | out | A     | 4001 | 4   |      |            |

  @id:tcp.congestion.idle-not-duplicate @rfc5681:2
  Scenario: ACKs that come while nothing is in flight are not duplicates
    Given an open connection
    Then the exchange is exactly:
      | time | dir  | flags | seq  | ack | len  | with       |
      |      | in   | A     | 1    | 1   |      |            |
      |      | in   | A     | 1    | 1   |      |            |
      |      | in   | A     | 1    | 1   |      |            |
      |      | app  |       |      |     |      | write 9000 |
      |      | out  | A     | 1    | 1   | 1000 |            |
      |      | out  | A     | 1001 | 1   | 1000 |            |
      |      | out  | A     | 2001 | 1   | 1000 |            |
      |      | out  | A     | 3001 | 1   | 1000 |            |
      | +0.5 | none |       |      |     |      |            |

  @id:tcp.congestion.halves @rfc5681:3.2
  Scenario: Recovery ends with half the window
    Given an open connection
    Then the exchange is exactly:
      | time | dir  | flags | seq  | ack  | len  | with       |
      |      | app  |       |      |      |      | write 4000 |
      |      | out  | A     | 1    | 1    | 1000 |            |
      |      | out  | A     | 1001 | 1    | 1000 |            |
      |      | out  | A     | 2001 | 1    | 1000 |            |
      |      | out  | A     | 3001 | 1    | 1000 |            |
      |      | in   | A     | 1    | 1    |      |            |
      |      | in   | A     | 1    | 1    |      |            |
      |      | in   | A     | 1    | 1    |      |            |
      |      | out  | A     | 1    | 1    | 1000 |            |
      |      | in   | A     | 1    | 4001 |      |            |
      |      | app  |       |      |      |      | write 9000 |
      |      | out  | A     | 4001 | 1    | 1000 |            |
      |      | out  | A     | 5001 | 1    | 1000 |            |
      | +0.5 | none |       |      |      |      |            |

  @id:tcp.congestion.deflates @rfc5681:3.2
  Scenario: Recovery ends with half the flight, even if some duplicates were lost
    Given an open connection
    Then the exchange is exactly:
      | time | dir  | flags | seq   | ack  | len  | with       |
      |      | app  |       |       |      |      | write 8000 |
      |      | out  | A     | 1     | 1    | 1000 |            |
      |      | out  | A     | 1001  | 1    | 1000 |            |
      |      | out  | A     | 2001  | 1    | 1000 |            |
      |      | out  | A     | 3001  | 1    | 1000 |            |
      |      | in   | A     | 1     | 1001 |      |            |
      |      | out  | A     | 4001  | 1    | 1000 |            |
      |      | out  | A     | 5001  | 1    | 1000 |            |
      |      | in   | A     | 1     | 2001 |      |            |
      |      | out  | A     | 6001  | 1    | 1000 |            |
      |      | out  | PA    | 7001  | 1    | 1000 |            |
      |      | in   | A     | 1     | 2001 |      |            |
      |      | in   | A     | 1     | 2001 |      |            |
      |      | in   | A     | 1     | 2001 |      |            |
      |      | out  | A     | 2001  | 1    | 1000 |            |
      |      | in   | A     | 1     | 8001 |      |            |
      |      | app  |       |       |      |      | write 9000 |
      |      | out  | A     | 8001  | 1    | 1000 |            |
      |      | out  | A     | 9001  | 1    | 1000 |            |
      |      | out  | A     | 10001 | 1    | 1000 |            |
      | +0.5 | none |       |       |      |      |            |

  @id:tcp.congestion.inflates @rfc5681:3.2
  Scenario: In recovery, each further duplicate lets a segment out
    Given an open connection
    Then the exchange is exactly:
      | dir | flags | seq  | ack | len  | with       |
      | app |       |      |     |      | write 4000 |
      | out | A     | 1    | 1   | 1000 |            |
      | out | A     | 1001 | 1   | 1000 |            |
      | out | A     | 2001 | 1   | 1000 |            |
      | out | A     | 3001 | 1   | 1000 |            |
      | in  | A     | 1    | 1   |      |            |
      | in  | A     | 1    | 1   |      |            |
      | in  | A     | 1    | 1   |      |            |
      | out | A     | 1    | 1   | 1000 |            |
      | app |       |      |     |      | write 9000 |
      | out | A     | 4001 | 1   | 1000 |            |
      | in  | A     | 1    | 1   |      |            |
      | out | A     | 5001 | 1   | 1000 |            |

  @id:tcp.congestion.partial-ack @rfc6582:3.2
  Scenario: A partial ACK resends the next hole at once
    Given an open connection
    Then the exchange is exactly:
      | time | dir  | flags | seq  | ack  | len  | with       |
      |      | app  |       |      |      |      | write 4000 |
      |      | out  | A     | 1    | 1    | 1000 |            |
      |      | out  | A     | 1001 | 1    | 1000 |            |
      |      | out  | A     | 2001 | 1    | 1000 |            |
      |      | out  | A     | 3001 | 1    | 1000 |            |
      |      | in   | A     | 1    | 1    |      |            |
      |      | in   | A     | 1    | 1    |      |            |
      |      | in   | A     | 1    | 1    |      |            |
      |      | out  | A     | 1    | 1    | 1000 |            |
      |      | in   | A     | 1    | 2001 |      |            |
      |      | out  | A     | 2001 | 1    | 1000 |            |
      |      | in   | A     | 1    | 4001 |      |            |
      | +10  | none |       |      |      |      |            |

  @id:tcp.congestion.no-second-recovery @rfc6582:3.2
  Scenario: Duplicates of what a timeout resent start no fast retransmit
    Given an open connection
    Then the exchange is exactly:
      | time | dir  | flags | seq  | ack | len  | win  | with       |
      |      | app  |       |      |     |      |      | write 4000 |
      |      | out  | A     | 1    | 1   | 1000 |      |            |
      |      | out  | A     | 1001 | 1   | 1000 |      |            |
      |      | out  | A     | 2001 | 1   | 1000 |      |            |
      |      | out  | A     | 3001 | 1   | 1000 |      |            |
      | +1   | out  | A     | 1    | 1   | 1000 |      |            |
      |      | in   | A     | 1    | 1   |      | 1000 |            |
      |      | in   | A     | 1    | 1   |      |      |            |
      |      | in   | A     | 1    | 1   |      |      |            |
      |      | in   | A     | 1    | 1   |      |      |            |
      | +0.5 | none |       |      |     |      |      |            |

  @id:tcp.congestion.duplicates-after-timeout @rfc5681:3.2 @should
  Scenario: Many duplicates after a timeout do not open the congestion window
    Given an open connection
    Then the exchange is exactly:
      | time | dir  | flags | seq | ack | len  | win  | with       |
      |      | in   | A     | 1   | 1   |      | 1000 |            |
      |      | app  |       |     |     |      |      | write 9000 |
      |      | out  | A     | 1   | 1   | 1000 |      |            |
      | +1   | out  | A     | 1   | 1   | 1000 |      |            |
      |      | in   | A     | 1   | 1   |      |      |            |
      |      | in   | A     | 1   | 1   |      |      |            |
      |      | in   | A     | 1   | 1   |      |      |            |
      |      | in   | A     | 1   | 1   |      |      |            |
      |      | in   | A     | 1   | 1   |      | 9000 |            |
      | +0.5 | none |       |     |     |      |      |            |

  @id:tcp.sack.limited-transmit @rfc5681:3.2
  Scenario: With SACK, only a duplicate that tells of something new lets a new segment out
    Given an open connection whose SYN had "mss 1000, sackok"
    Then the exchange is exactly:
      | dir | flags | seq  | ack | len  | with           |
      | app |       |      |     |      | write 9000     |
      | out | A     | 1    | 1   | 1000 |                |
      | out | A     | 1001 | 1   | 1000 |                |
      | out | A     | 2001 | 1   | 1000 |                |
      | out | A     | 3001 | 1   | 1000 |                |
      | in  | A     | 1    | 1   |      |                |
      | in  | A     | 1    | 1   |      | sack 1001-2001 |
      | out | A     | 4001 | 1   | 1000 |                |

  @id:tcp.sack.repairs @rfc2018:5
  Scenario: Only the holes that SACK shows are resent
    Given an open connection whose SYN had "mss 500, sackok"
    Then the exchange is exactly:
      | dir | flags | seq  | ack | len | with                    |
      | app |       |      |     |     | write 2000              |
      | out | A     | 1    | 1   | 500 |                         |
      | out | A     | 501  | 1   | 500 |                         |
      | out | A     | 1001 | 1   | 500 |                         |
      | out | PA    | 1501 | 1   | 500 |                         |
      | in  | A     | 1    | 1   |     | sack 501-801            |
      | in  | A     | 1    | 1   |     | sack 501-1001           |
      | in  | A     | 1    | 1   |     | sack 1501-1801 501-1001 |
      | out | A     | 1    | 1   | 500 |                         |
      | in  | A     | 1    | 1   |     | sack 1501-2001 501-1001 |
      | out | A     | 1001 | 1   | 500 |                         |

  @id:tcp.sack.not-agreed @rfc2018:4 @interop
  Scenario: Blocks from a peer that did not agree to SACK are ignored
    Given an open connection
    Then the exchange is exactly:
      | time | dir  | flags | seq  | ack | len  | win   | with           |
      |      | app  |       |      |     |      |       | write 9000     |
      |      | out  | A     | 1    | 1   | 1000 |       |                |
      |      | out  | A     | 1001 | 1   | 1000 |       |                |
      |      | out  | A     | 2001 | 1   | 1000 |       |                |
      |      | out  | A     | 3001 | 1   | 1000 |       |                |
      |      | in   | A     | 1    | 1   |      | 60000 | sack 1001-2001 |
      |      | in   | A     | 1    | 1   |      | 61000 | sack 1001-3001 |
      |      | in   | A     | 1    | 1   |      | 62000 | sack 1001-4001 |
      | +0.5 | none |       |      |     |      |       |                |

  @id:tcp.sack.reneging @rfc2018:8
  Scenario: What was reported by SACK is kept until it is acknowledged
    Given an open connection whose SYN had "mss 1000, sackok"
    Then the exchange is exactly:
      | time | dir | flags | seq  | ack  | len  | with           |
      |      | app |       |      |      |      | write 2000     |
      |      | out | A     | 1    | 1    | 1000 |                |
      |      | out | PA    | 1001 | 1    | 1000 |                |
      |      | in  | A     | 1    | 1    |      | sack 1001-2001 |
      | +1   | out | A     | 1    | 1    | 1000 |                |
      |      | in  | A     | 1    | 1001 |      |                |
      |      | out | PA    | 1001 | 1    | 1000 |                |
