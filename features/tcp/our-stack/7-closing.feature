@tcp @in-process @rfc9293:3.6 @must
Feature: Closing connections
  "shutdown" ends only the program's writing. "close" also ends its reading.

  @id:tcp.close.active @must-13
  Scenario: The side that closes first waits for twice the segment lifetime
    Given an open connection
    Then the exchange is exactly:
      | time | dir | flags | seq | ack | with                        |
      |      | app |       |     |     | shutdown, state fin-wait1   |
      |      | out | FA    | 1   | 1   |                             |
      |      | in  | A     | 1   | 2   |                             |
      |      | app |       |     |     | state fin-wait2             |
      |      | in  | FA    | 1   | 2   |                             |
      |      | out | A     | 2   | 2   |                             |
      | +239 | app |       |     |     | state time-wait             |
      | +2   | app |       |     |     | state closed, connections 0 |

  @id:tcp.close.passive @must-12
  Scenario: The other side reads the end of the stream, closes, and is done
    Given an open connection
    Then the exchange is exactly:
      | dir | flags | seq | ack | with                       |
      | in  | FA    | 1   | 1   |                            |
      | out | A     | 1   | 2   |                            |
      | app |       |     |     | state close-wait, read eof |
      | app |       |     |     | shutdown, state last-ack   |
      | out | FA    | 1   | 2   |                            |
      | in  | A     | 2   | 2   |                            |
      | app |       |     |     | error none, connections 0  |

  @id:tcp.close.simultaneous @rfc9293:3.6
  Scenario: Both ends close at once
    Given an open connection
    Then the exchange is exactly:
      | dir | flags | seq | ack | with            |
      | app |       |     |     | shutdown        |
      | out | FA    | 1   | 1   |                 |
      | in  | FA    | 1   | 1   |                 |
      | out | A     | 2   | 2   |                 |
      | app |       |     |     | state closing   |
      | in  | A     | 2   | 2   |                 |
      | app |       |     |     | state time-wait |

  @id:tcp.close.three-segments @rfc9293:3.10.7.4
  Scenario: The peer's FIN may acknowledge ours
    Given an open connection
    Then the exchange is exactly:
      | dir | flags | seq | ack | with            |
      | app |       |     |     | shutdown        |
      | out | FA    | 1   | 1   |                 |
      | in  | FA    | 1   | 2   |                 |
      | out | A     | 2   | 2   |                 |
      | app |       |     |     | state time-wait |

  @id:tcp.close.half-receive @rfc9293:3.6.1
  Scenario: Data still arrives after our FIN
    Given an open connection
    Then the exchange is exactly:
      | time  | dir | flags | seq | ack | len | with     |
      |       | app |       |     |     |     | shutdown |
      |       | out | FA    | 1   | 1   |     |          |
      |       | in  | A     | 1   | 2   |     |          |
      | +3600 | in  | PA    | 1   | 2   | 10  |          |
      | +0.04 | out | A     | 2   | 11  |     |          |
      |       | app |       |     |     |     | read 10  |

  @id:tcp.close.half-send @rfc9293:3.6.1
  Scenario: Data is still sent after the peer's FIN
    Given an open connection
    Then the exchange is exactly:
      | dir | flags | seq | ack | len | with     |
      | in  | FA    | 1   | 1   |     |          |
      | out | A     | 1   | 2   |     |          |
      | app |       |     |     |     | write 10 |
      | out | PA    | 1   | 2   | 10  |          |

  @id:tcp.close.after-data @rfc9293:3.10.4
  Scenario: A FIN waits for the data before it
    Given an open connection
    Then the exchange is exactly:
      | time | dir | flags | seq  | ack  | len  | win  | with              |
      |      | in  | A     | 1    | 1    |      | 1000 |                   |
      |      | app |       |      |      |      |      | write 1500, close |
      |      | out | A     | 1    | 1    | 1000 |      |                   |
      | +0.5 | in  | A     | 1    | 1001 |      |      |                   |
      |      | out | FPA   | 1001 | 1    | 500  |      |                   |

  @id:tcp.close.data-ack-is-not-fin-ack @rfc9293:3.10.7.4
  Scenario: An ACK of the data alone leaves the FIN to be resent
    Given an open connection
    Then the exchange is exactly:
      | time | dir | flags | seq | ack | len | with            |
      |      | app |       |     |     |     | write 10        |
      |      | out | PA    | 1   | 1   | 10  |                 |
      |      | app |       |     |     |     | shutdown        |
      |      | out | FA    | 11  | 1   |     |                 |
      |      | in  | A     | 1   | 11  |     |                 |
      |      | app |       |     |     |     | state fin-wait1 |
      | +1   | out | FA    | 11  | 1   |     |                 |

  @id:tcp.close.read-before-end @rfc9293:3.10.3
  Scenario: Every byte is read before the end of the stream
    Given an open connection
    Then the exchange is exactly:
      | dir | flags | seq | ack | len | with                        |
      | in  | FPA   | 1   | 1   | 100 |                             |
      | out | A     | 1   | 102 |     |                             |
      | app |       |     |     |     | read =60, read 40, read eof |

  @id:tcp.close.fin-beyond-gap @rfc9293:3.10.7.4
  Scenario: A FIN beyond a gap waits for it to fill
    Given an open connection
    Then the exchange is exactly:
      | dir | flags | seq | ack | len | with                           |
      | in  | FA    | 11  | 1   | 10  |                                |
      | out | A     | 1   | 1   |     |                                |
      | app |       |     |     |     | state established, read blocks |
      | in  | A     | 1   | 1   | 10  |                                |
      | out | A     | 1   | 22  |     |                                |
      | app |       |     |     |     | read 20, read eof              |

  @id:tcp.close.data-after-fin @rfc9293:3.10.7.4
  Scenario: Data after the peer's FIN is ignored
    Given an open connection
    Then the exchange is exactly:
      | dir | flags | seq | ack | len | with     |
      | in  | FA    | 1   | 1   |     |          |
      | out | A     | 1   | 2   |     |          |
      | in  | PA    | 2   | 1   | 10  |          |
      | out | A     | 1   | 2   |     |          |
      | app |       |     |     |     | read eof |

  @id:tcp.close.write-after @rfc9293:3.10.2
  Scenario: Writing after closing is an error
    Given an open connection
    Then the exchange is exactly:
      | dir | flags | seq | ack | with                   |
      | app |       |     |     | shutdown               |
      | out | FA    | 1   | 1   |                        |
      | app |       |     |     | write 1 fails Shutdown |

  @id:tcp.close.time-wait-restarts @rfc9293:3.10.7.4 @must-13
  Scenario: A FIN that comes again is acknowledged, and the wait starts anew
    Given an open connection
    Then the exchange is exactly:
      | time | dir | flags | seq | ack | with            |
      |      | app |       |     |     | shutdown        |
      |      | out | FA    | 1   | 1   |                 |
      |      | in  | FA    | 1   | 2   |                 |
      |      | out | A     | 2   | 2   |                 |
      | +200 | in  | FA    | 1   | 2   |                 |
      |      | out | A     | 2   | 2   |                 |
      | +239 | app |       |     |     | state time-wait |
      | +2   | app |       |     |     | state closed    |

  @id:tcp.close.last-ack-resent @rfc9293:3.6
  Scenario: The FIN of LAST-ACK is resent
    Given an open connection
    Then the exchange is exactly:
      | time | dir | flags | seq | ack | with          |
      |      | in  | FA    | 1   | 1   |               |
      |      | out | A     | 1   | 2   |               |
      |      | app |       |     |     | close         |
      |      | out | FA    | 1   | 2   |               |
      | +1   | out | FA    | 1   | 2   |               |
      |      | in  | A     | 2   | 2   |               |
      |      | app |       |     |     | connections 0 |

  @id:tcp.close.while-opening @rfc9293:3.10.4
  Scenario: Closing in SYN-SENT says nothing
    Then the exchange is exactly:
      | time | dir  | flags | seq | with                 |
      |      | app  |       |     | connect              |
      |      | out  | S     | 0   |                      |
      |      | app  |       |     | close, connections 0 |
      | +10  | none |       |     |                      |

  @id:tcp.close.in-syn-received @rfc9293:3.10.4
  Scenario: Closing in SYN-RECEIVED sends the FIN after the handshake
    Given a listening port
    Then the exchange is exactly:
      | dir | flags | seq | ack | with     |
      | in  | S     | 0   |     |          |
      | out | SA    | 0   | 1   |          |
      | app |       |     |     | shutdown |
      | in  | A     | 1   | 1   |          |
      | out | FA    | 1   | 1   |          |

  @id:tcp.close.unread @rfc9293:3.6.1
  Scenario: Closing with data unread tells the peer that it was lost
    Given an open connection
    Then the exchange is exactly:
      | dir | flags | seq | ack | len | with     |
      | in  | PA    | 1   | 1   | 10  |          |
      | app |       |     |     |     | close    |
      | out | RA    | 1   | 11  |     |          |
      | app |       |     |     |     | memory 0 |

  @id:tcp.close.data-for-nobody @rfc9293:3.6.1
  Scenario: So does data that comes after the program has closed
    Given an open connection
    Then the exchange is exactly:
      | dir | flags | seq | ack | len | with          |
      | app |       |     |     |     | close         |
      | out | FA    | 1   | 1   |     |               |
      | in  | PA    | 1   | 2   | 10  |               |
      | out | RA    | 2   |     |     |               |
      | app |       |     |     |     | connections 0 |

  @id:tcp.close.orphan @rfc9293:3.6
  Scenario: A closed connection does not wait for ever for the peer's FIN
    Given an open connection
    Then the exchange is exactly:
      | time | dir | flags | seq | ack | with          |
      |      | app |       |     |     | close         |
      |      | out | FA    | 1   | 1   |               |
      |      | in  | A     | 1   | 2   |               |
      | +60  | out | RA    | 2   | 1   |               |
      |      | app |       |     |     | connections 0 |

  @id:tcp.close.orphan-resends @rfc9293:3.6
  Scenario: But it goes on resending its data for longer than it would wait for that FIN
    Given an open connection
    Then the exchange is exactly:
      | time | dir | flags | seq | ack | len | with     |
      |      | app |       |     |     |     | write 10 |
      |      | out | PA    | 1   | 1   | 10  |          |
      |      | app |       |     |     |     | close    |
      |      | out | FA    | 11  | 1   |     |          |
      | +1   | out | FPA   | 1   | 1   | 10  |          |
      | +2   | out | FPA   | 1   | 1   | 10  |          |
      | +4   | out | FPA   | 1   | 1   | 10  |          |
      | +8   | out | FPA   | 1   | 1   | 10  |          |
      | +16  | out | FPA   | 1   | 1   | 10  |          |
      | +32  | out | FPA   | 1   | 1   | 10  |          |
