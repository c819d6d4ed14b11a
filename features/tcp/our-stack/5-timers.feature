@tcp @in-process @rfc6298:5 @must
Feature: Retransmission and keep-alives
  The handshake takes no time, so an open connection starts with the shortest timeout, one second.

  @id:tcp.resend.syn @rfc9293:3.8.1
  Scenario: A lost SYN is resent, ever more slowly
    Then the exchange is exactly:
      | time | dir | flags | seq | ack | with    |
      |      | app |       |     |     | connect |
      |      | out | S     | 0   |     |         |
      | +1   | out | S     | 0   |     |         |
      | +2   | out | S     | 0   |     |         |
      | +4   | out | S     | 0   |     |         |
      |      | in  | SA    | 0   | 1   |         |
      |      | out | A     | 1   | 1   |         |

  @id:tcp.resend.syn-ack @rfc9293:3.8.1
  Scenario: A lost SYN-ACK is resent
    Given a listening port
    Then the exchange is exactly:
      | time | dir | flags | seq | ack | with              |
      |      | in  | S     | 0   |     |                   |
      |      | out | SA    | 0   | 1   |                   |
      | +1   | out | SA    | 0   | 1   |                   |
      | +2   | out | SA    | 0   | 1   |                   |
      |      | in  | A     | 1   | 1   |                   |
      | +10  | app |       |     |     | state established |

  @id:tcp.resend.final-ack @rfc9293:3.10.7.4
  Scenario: A SYN-ACK that comes again is acknowledged again
    Then the exchange is exactly:
      | time | dir | flags | seq | ack | with    |
      |      | app |       |     |     | connect |
      |      | out | S     | 0   |     |         |
      |      | in  | SA    | 0   | 1   |         |
      |      | out | A     | 1   | 1   |         |
      | +1   | in  | SA    | 0   | 1   |         |
      |      | out | A     | 1   | 1   |         |

  @id:tcp.resend.backoff @must-19
  Scenario: The timeout doubles, up to a minute
    Given an open connection
    Then the exchange is exactly:
      | time | dir | flags | seq | ack | len | with     |
      |      | app |       |     |     |     | write 10 |
      |      | out | PA    | 1   | 1   | 10  |          |
      | +1   | out | PA    | 1   | 1   | 10  |          |
      | +2   | out | PA    | 1   | 1   | 10  |          |
      | +4   | out | PA    | 1   | 1   | 10  |          |
      | +8   | out | PA    | 1   | 1   | 10  |          |
      | +16  | out | PA    | 1   | 1   | 10  |          |
      | +32  | out | PA    | 1   | 1   | 10  |          |
      | +60  | out | PA    | 1   | 1   | 10  |          |
      | +60  | out | PA    | 1   | 1   | 10  |          |

  @id:tcp.resend.fin @rfc9293:3.6
  Scenario: A lost FIN is resent
    Given an open connection
    Then the exchange is exactly:
      | time | dir | flags | seq | ack | with            |
      |      | app |       |     |     | shutdown        |
      |      | out | FA    | 1   | 1   |                 |
      | +1   | out | FA    | 1   | 1   |                 |
      | +2   | out | FA    | 1   | 1   |                 |
      |      | in  | A     | 1   | 2   |                 |
      | +100 | app |       |     |     | state fin-wait2 |

  @id:tcp.resend.rest @rfc9293:3.10.7.4
  Scenario: Only what is unacknowledged is resent
    Given an open connection
    Then the exchange is exactly:
      | time | dir | flags | seq | ack | len | with      |
      |      | app |       |     |     |     | write 100 |
      |      | out | PA    | 1   | 1   | 100 |           |
      |      | in  | A     | 1   | 41  |     |           |
      | +1   | out | PA    | 41  | 1   | 60  |           |

  @id:tcp.resend.timer-restarts @rfc6298:5.3
  Scenario: An ACK of new data restarts the timer
    Given an open connection
    Then the exchange is exactly:
      | time | dir | flags | seq  | ack  | len  | with       |
      |      | app |       |      |      |      | write 2000 |
      |      | out | A     | 1    | 1    | 1000 |            |
      |      | out | PA    | 1001 | 1    | 1000 |            |
      | +0.2 | in  | A     | 1    | 1001 |      |            |
      | +1   | out | PA    | 1001 | 1    | 1000 |            |

  @id:tcp.resend.timer-runs-on @rfc6298:5.1
  Scenario: Sending more does not restart the timer
    Given an open connection
    Then the exchange is exactly:
      | time | dir | flags | seq  | ack | len  | with       |
      |      | app |       |      |     |      | write 1000 |
      |      | out | PA    | 1    | 1   | 1000 |            |
      | +0.6 | app |       |      |     |      | write 1000 |
      |      | out | PA    | 1001 | 1   | 1000 |            |
      | +0.4 | out | A     | 1    | 1   | 1000 |            |

  @id:tcp.resend.first-measurement @rfc6298:2.2
  Scenario: The first round trip gives three times as long a timeout
    Then the exchange is exactly:
      | time | dir | flags | seq | ack | len | with     |
      |      | app |       |     |     |     | connect  |
      |      | out | S     | 0   |     |     |          |
      | +0.8 | in  | SA    | 0   | 1   |     |          |
      |      | out | A     | 1   | 1   |     |          |
      |      | app |       |     |     |     | write 10 |
      |      | out | PA    | 1   | 1   | 10  |          |
      | +2.4 | out | PA    | 1   | 1   | 10  |          |

  @id:tcp.resend.smoothing @rfc6298:2.3
  Scenario: A slow peer gets no needless retransmission
    Then the exchange is exactly:
      | time | dir | flags | seq | ack | len | with     |
      |      | app |       |     |     |     | connect  |
      |      | out | S     | 0   |     |     |          |
      | +0.8 | in  | SA    | 0   | 1   |     |          |
      |      | out | A     | 1   | 1   |     |          |
      |      | app |       |     |     |     | write 10 |
      |      | out | PA    | 1   | 1   | 10  |          |
      | +1.6 | in  | A     | 1   | 11  |     |          |
      |      | app |       |     |     |     | write 10 |
      |      | out | PA    | 11  | 1   | 10  |          |
      | +2.9 | out | PA    | 11  | 1   | 10  |          |

  @id:tcp.resend.karn @rfc6298:3 @must-18
  Scenario: What was sent twice is not timed, so the doubled timeout stays
    Given an open connection
    Then the exchange is exactly:
      | time | dir | flags | seq | ack | len | with     |
      |      | app |       |     |     |     | write 10 |
      |      | out | PA    | 1   | 1   | 10  |          |
      | +1   | out | PA    | 1   | 1   | 10  |          |
      | +0.1 | in  | A     | 1   | 11  |     |          |
      |      | app |       |     |     |     | write 10 |
      |      | out | PA    | 11  | 1   | 10  |          |
      | +2   | out | PA    | 11  | 1   | 10  |          |

  @id:tcp.resend.karn-fast @rfc6298:3 @must-18
  Scenario: Nor is what a fast retransmit sent again
    Given an open connection
    Then the exchange is exactly:
      | time  | dir | flags | seq  | ack  | len  | with       |
      |       | app |       |      |      |      | write 4000 |
      |       | out | A     | 1    | 1    | 1000 |            |
      |       | out | A     | 1001 | 1    | 1000 |            |
      |       | out | A     | 2001 | 1    | 1000 |            |
      |       | out | A     | 3001 | 1    | 1000 |            |
      | +0.9  | in  | A     | 1    | 1    |      |            |
      |       | in  | A     | 1    | 1    |      |            |
      |       | in  | A     | 1    | 1    |      |            |
      |       | out | A     | 1    | 1    | 1000 |            |
      | +0.05 | in  | A     | 1    | 4001 |      |            |
      |       | app |       |      |      |      | write 10   |
      |       | out | PA    | 4001 | 1    | 10   |            |
      | +1    | out | PA    | 4001 | 1    | 10   |            |

  @id:tcp.resend.recovers @rfc6298:5
  Scenario: A clean round trip undoes the doubling
    Given an open connection
    Then the exchange is exactly:
      | time | dir | flags | seq | ack | len | with     |
      |      | app |       |     |     |     | write 10 |
      |      | out | PA    | 1   | 1   | 10  |          |
      | +1   | out | PA    | 1   | 1   | 10  |          |
      |      | in  | A     | 1   | 11  |     |          |
      |      | app |       |     |     |     | write 10 |
      |      | out | PA    | 11  | 1   | 10  |          |
      |      | in  | A     | 1   | 21  |     |          |
      |      | app |       |     |     |     | write 10 |
      |      | out | PA    | 21  | 1   | 10  |          |
      | +1   | out | PA    | 21  | 1   | 10  |          |

  @id:tcp.resend.after-lost-syn @rfc6298:5.7
  Scenario: After a lost SYN, data starts with one segment and three seconds
    Then the exchange is exactly:
      | time | dir | flags | seq | ack | len  | with       |
      |      | app |       |     |     |      | connect    |
      |      | out | S     | 0   |     |      |            |
      | +1   | out | S     | 0   |     |      |            |
      |      | in  | SA    | 0   | 1   |      | mss 1000   |
      |      | out | A     | 1   | 1   |      |            |
      |      | app |       |     |     |      | write 2000 |
      |      | out | A     | 1   | 1   | 1000 |            |
      | +3   | out | A     | 1   | 1   | 1000 |            |

  @id:tcp.give-up.warning @rfc9293:3.8.3 @must-20 @must-47
  Scenario: After three timeouts the program is warned, and IP doubts the next hop
    Given an open connection
    Then the exchange is exactly:
      | time | dir | flags | seq | ack | len | with             |
      |      | app |       |     |     |     | write 10         |
      |      | out | PA    | 1   | 1   | 10  |                  |
      | +1   | out | PA    | 1   | 1   | 10  |                  |
      | +2   | out | PA    | 1   | 1   | 10  |                  |
      |      | app |       |     |     |     | warning none     |
      | +4   | out | PA    | 1   | 1   | 10  |                  |
      |      | app |       |     |     |     | warning TimedOut |
    And the stack has asked for my Ethernet address again

  @id:tcp.give-up.limit @rfc9293:3.8.3 @must-20 @must-21
  Scenario: A program can set when the connection is given up
    Given an open connection
    Then the exchange is exactly:
      | time | dir | flags | seq | ack | len | with                                         |
      |      | app |       |     |     |     | set retries 2, write 10, read blocks         |
      |      | out | PA    | 1   | 1   | 10  |                                              |
      | +1   | out | PA    | 1   | 1   | 10  |                                              |
      | +2   | out | PA    | 1   | 1   | 10  |                                              |
      | +4   | out | RA    | 11  | 1   |     |                                              |
      |      | app |       |     |     |     | read fails TimedOut, connections 0, memory 0 |

  @id:tcp.give-up.syn @rfc9293:3.8.3 @must-22
  Scenario: An open is given up in the same way
    Then the exchange is exactly:
      | time | dir | flags | seq | with                          |
      |      | app |       |     | connect                       |
      |      | out | S     | 0   |                               |
      |      | app |       |     | set retries 1                 |
      | +1   | out | S     | 0   |                               |
      | +2.1 | app |       |     | error TimedOut, connections 0 |

  @id:tcp.give-up.syn-patience @rfc9293:3.8.3 @must-23
  Scenario: A SYN is resent for at least three minutes
    Then the exchange is exactly:
      | time | dir | flags | seq | with           |
      |      | app |       |     | connect        |
      |      | out | S     | 0   |                |
      | +1   | out | S     | 0   |                |
      | +2   | out | S     | 0   |                |
      | +4   | out | S     | 0   |                |
      | +8   | out | S     | 0   |                |
      | +16  | out | S     | 0   |                |
      | +32  | out | S     | 0   |                |
      | +60  | out | S     | 0   |                |
      | +60  | out | S     | 0   |                |
      |      | app |       |     | state syn-sent |

  @id:tcp.keepalive.off @rfc9293:3.8.4 @must-25
  Scenario: An idle connection is silent unless a program asks
    Given an open connection
    Then the exchange is exactly:
      | time   | dir | with              |
      | +86400 | app | state established |

  @id:tcp.keepalive.default @rfc9293:3.8.4 @must-24 @must-28
  Scenario: The first probe comes after two hours
    Given an open connection
    Then the exchange is exactly:
      | time  | dir | flags | seq | ack | with          |
      |       | app |       |     |     | set keepalive |
      | +7200 | out | A     | 0   | 1   |               |
      |       | in  | A     | 1   | 1   |               |
      | +7200 | out | A     | 0   | 1   |               |

  @id:tcp.keepalive.idle-only @rfc9293:3.8.4 @must-26 @must-27
  Scenario: The interval can be set, and counts from the last thing heard
    Given an open connection
    Then the exchange is exactly:
      | time | dir | flags | seq | ack | with              |
      |      | app |       |     |     | set keepalive 100 |
      | +90  | in  | A     | 1   | 1   |                   |
      | +100 | out | A     | 0   | 1   |                   |

  @id:tcp.keepalive.not-with-data @rfc9293:3.8.4 @must-26
  Scenario: No probe is sent while data is unacknowledged
    Given an open connection
    Then the exchange is exactly:
      | time | dir | flags | seq | ack | len | with                      |
      |      | app |       |     |     |     | set keepalive 2, write 10 |
      |      | out | PA    | 1   | 1   | 10  |                           |
      | +1   | out | PA    | 1   | 1   | 10  |                           |
      | +2   | out | PA    | 1   | 1   | 10  |                           |
      | +4   | out | PA    | 1   | 1   | 10  |                           |

  @id:tcp.keepalive.lost-probe @rfc9293:3.8.4 @must-29
  Scenario: A lost probe does not end the connection
    Given an open connection
    Then the exchange is exactly:
      | time | dir | flags | seq | ack | with              |
      |      | app |       |     |     | set keepalive 100 |
      | +100 | out | A     | 0   | 1   |                   |
      | +75  | out | A     | 0   | 1   |                   |
      |      | in  | A     | 1   | 1   |                   |
      | +99  | app |       |     |     | state established |

  @id:tcp.keepalive.dead-peer @rfc9293:3.8.4
  Scenario: Nine unanswered probes do
    Given an open connection
    Then the exchange is exactly:
      | time | dir | flags | seq | ack | with              |
      |      | app |       |     |     | set keepalive 100 |
      | +100 | out | A     | 0   | 1   |                   |
      | +75  | out | A     | 0   | 1   |                   |
      | +75  | out | A     | 0   | 1   |                   |
      | +75  | out | A     | 0   | 1   |                   |
      | +75  | out | A     | 0   | 1   |                   |
      | +75  | out | A     | 0   | 1   |                   |
      | +75  | out | A     | 0   | 1   |                   |
      | +75  | out | A     | 0   | 1   |                   |
      | +75  | out | A     | 0   | 1   |                   |
      | +75  | out | RA    | 1   | 1   |                   |
      |      | app |       |     |     | error TimedOut    |
