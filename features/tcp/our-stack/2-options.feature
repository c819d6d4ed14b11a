@tcp @in-process @rfc9293:3.7.1 @must
Feature: Segment sizes, options and the IP header
  An open connection is one whose peer asked for segments of 1000 bytes and offered nothing else.

  @id:tcp.mss.honoured @must-14 @must-16
  Scenario: No segment is larger than the peer asked for
    Given an open connection whose SYN had "mss 300"
    Then the exchange is exactly:
      | dir | flags | seq | ack | len | with      |
      | app |       |     |     |     | write 900 |
      | out | A     | 1   | 1   | 300 |           |
      | out | A     | 301 | 1   | 300 |           |
      | out | PA    | 601 | 1   | 300 |           |

  @id:tcp.mss.default @must-15
  Scenario: Without the option, segments hold 536 bytes
    Given an open connection whose SYN had ""
    Then the exchange is exactly:
      | dir | flags | seq | ack | len | with       |
      | app |       |     |     |     | write 1072 |
      | out | A     | 1   | 1   | 536 |            |
      | out | PA    | 537 | 1   | 536 |            |

  @id:tcp.mss.own-link @must-16
  Scenario: No segment is larger than our own link allows
    Given an open connection whose SYN had "mss 9000"
    Then the exchange is exactly:
      | dir | flags | seq  | ack | len  | with       |
      | app |       |      |     |      | write 2920 |
      | out | A     | 1    | 1   | 1460 |            |
      | out | PA    | 1461 | 1   | 1460 |            |

  @id:tcp.mss.only-on-syn @rfc9293:3.2 @must-5 @must-65
  Scenario: The option counts only on a SYN, and is sent only there
    Given an open connection
    Then the exchange is exactly:
      | dir | flags | seq | ack | len  | with       |
      | in  | A     | 1   | 1   |      | mss 100    |
      | app |       |     |     |      | write 1000 |
      | out | PA    | 1   | 1   | 1000 | no mss     |

  @id:tcp.mss.zero @must-16
  Scenario: A size of zero does not stop the connection
    Given an open connection whose SYN had "mss 0"
    Then the exchange is exactly:
      | dir | flags | seq | ack | len | with     |
      | app |       |     |     |     | write 10 |
      | out | PA    | 1   | 1   | 10  |          |

  @id:tcp.option.unaligned @rfc9293:3.1 @must-4 @must-64
  Scenario: An option is read wherever it starts
    Given an open connection whose SYN had "nop, mss 300"
    Then the exchange is exactly:
      | dir | flags | seq | ack | len | with      |
      | app |       |     |     |     | write 600 |
      | out | A     | 1   | 1   | 300 |           |
      | out | PA    | 301 | 1   | 300 |           |

  @id:tcp.option.unknown @rfc9293:3.1 @must-6
  Scenario: An unknown option is passed over by its length
    Given an open connection whose SYN had "raw fd 06 02 04 00 10, mss 300"
    Then the exchange is exactly:
      | dir | flags | seq | ack | len | with      |
      | app |       |     |     |     | write 300 |
      | out | PA    | 1   | 1   | 300 |           |

  @id:tcp.option.end @rfc9293:3.2 @must-4
  Scenario: Nothing counts after the end of the list
    Given an open connection whose SYN had "eol, mss 300"
    Then the exchange is exactly:
      | dir | flags | seq | ack | len | with      |
      | app |       |     |     |     | write 536 |
      | out | PA    | 1   | 1   | 536 |           |

  @id:tcp.option.illegal-length @rfc9293:3.1 @must-7
  Scenario: A segment with an impossible option length is counted and dropped
    Given an open connection
    Then the exchange is exactly:
      | time | dir | flags | seq | ack | len | with                                                   |
      |      | in  | PA    | 1   | 1   | 10  | raw fd 00                                              |
      |      | in  | PA    | 1   | 1   | 10  | raw fd 09 00 00                                        |
      | +1   | app |       |     |     |     | counter TcpMalformed 2, read blocks, state established |

  @id:tcp.checksum.checked @rfc9293:3.1 @must-3
  Scenario: Damaged segments are counted and dropped
    Given an open connection
    Then the exchange is exactly:
      | time | dir | flags | seq | ack | len | with                                                       |
      |      | in  | PA    | 1   | 1   | 10  | bad checksum                                               |
      |      | in  | PA    | 1   | 1   | 10  | bad ip checksum                                            |
      | +1   | app |       |     |     |     | counter TcpMalformed 1, counter IpMalformed 1, read blocks |

  @id:tcp.scale.peer @rfc7323:2.3
  Scenario: The peer's window is scaled
    Given an open connection whose SYN had "mss 1000, wscale 3"
    Then the exchange is exactly:
      | time | dir  | flags | seq  | ack | len  | win | with       |
      |      | in   | A     | 1    | 1   |      | 250 |            |
      |      | app  |       |      |     |      |     | write 3000 |
      |      | out  | A     | 1    | 1   | 1000 |     |            |
      |      | out  | A     | 1001 | 1   | 1000 |     |            |
      | +0.5 | none |       |      |     |      |     |            |

  @id:tcp.scale.own @rfc7323:2.2
  Scenario: Our window is scaled, but not on the SYN
    Given a listening port
    Then the exchange is exactly:
      | dir | flags | seq | ack | len | win   | with     |
      | in  | S     | 0   |     |     |       | wscale 0 |
      | out | SA    | 0   | 1   |     | 65535 | wscale 3 |
      | in  | A     | 1   | 1   |     |       |          |
      | app |       |     |     |     |       | write 1  |
      | out | PA    | 1   | 1   | 1   | 32768 |          |

  @id:tcp.scale.syn-ack @rfc7323:2.2
  Scenario: The window of the peer's SYN-ACK is not scaled
    Then the exchange is exactly:
      | time | dir  | flags | seq | ack | len  | win  | with               |
      |      | app  |       |     |     |      |      | connect            |
      |      | out  | S     | 0   |     |      |      |                    |
      |      | in   | SA    | 0   | 1   |      | 1000 | mss 1000, wscale 4 |
      |      | out  | A     | 1   | 1   |      |      |                    |
      |      | app  |       |     |     |      |      | write 3000         |
      |      | out  | A     | 1   | 1   | 1000 |      |                    |
      | +0.5 | none |       |     |     |      |      |                    |

  @id:tcp.scale.declined @rfc7323:2.2
  Scenario: Scaling that the peer declines is not used
    Then the exchange is exactly:
      | dir | flags | seq | ack | win   | with    |
      | app |       |     |     |       | connect |
      | out | S     | 0   |     |       | wscale  |
      | in  | SA    | 0   | 1   |       |         |
      | out | A     | 1   | 1   | 65535 |         |

  @id:tcp.scale.limit @rfc7323:2.3
  Scenario: A shift beyond 14 counts as 14
    Given an open connection whose SYN had "mss 1000, wscale 32"
    Then the exchange is exactly:
      | dir | flags | seq  | ack | len  | win | with       |
      | in  | A     | 1    | 1   |      | 1   |            |
      | app |       |      |     |      |     | write 2000 |
      | out | A     | 1    | 1   | 1000 |     |            |
      | out | PA    | 1001 | 1   | 1000 |     |            |

  @id:tcp.ip.ttl @rfc9293:3.9.2 @must-49
  Scenario: A program can set the time to live
    Given an open connection
    Then the exchange is exactly:
      | dir | flags | seq | ack | len | with               |
      | app |       |     |     |     | write 1            |
      | out | PA    | 1   | 1   | 1   | ttl 64             |
      | in  | A     | 1   | 2   |     |                    |
      | app |       |     |     |     | set ttl 9, write 1 |
      | out | PA    | 2   | 1   | 1   | ttl 9              |

  @id:tcp.ip.dscp @rfc9293:3.9.1.9 @must-48
  Scenario: A program can set the Diffserv field
    Given an open connection
    Then the exchange is exactly:
      | dir | flags | seq | ack | len | with                 |
      | app |       |     |     |     | set dscp 10, write 1 |
      | out | PA    | 1   | 1   | 1   | dscp 10              |

  @id:tcp.ip.options @rfc9293:3.9.2.1 @must-50
  Scenario: An IP option that TCP does not know is ignored
    Given an open connection
    Then the exchange is exactly:
      | dir | flags | seq | ack | len | with                   |
      | in  | PA    | 1   | 1   | 10  | ip options 9e 04 00 00 |
      | app |       |     |     |     | read 10                |
