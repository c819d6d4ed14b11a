@tcp @in-process @rfc9293:3.5.3 @must
Feature: Resets, forgeries and ICMP errors
  An icmp row quotes the stack's segment that has its sequence number.

  @id:tcp.reset.wakes-reader @must-12
  Scenario: A reset wakes a reader with an error, and not with the end of the stream
    Given an open connection
    Then the exchange is exactly:
      | dir | flags | seq | with                                      |
      | app |       |     | read blocks                               |
      | in  | R     | 1   |                                           |
      | app |       |     | read fails ConnectionReset, connections 0 |

  @id:tcp.reset.mid-upload @rfc9293:3.10.7.4
  Scenario: A reset in mid-transfer wakes the writer and frees the memory
    Given the stack has a send buffer of 1000
    And an open connection
    Then the exchange is exactly:
      | time | dir  | flags | seq | ack | len  | with                                       |
      |      | in   | A     | 101 | 1   | 100  |                                            |
      |      | out  | A     | 1   | 1   |      |                                            |
      |      | app  |       |     |     |      | write 5000 blocks                          |
      |      | out  | A     | 1   | 1   | 1000 |                                            |
      |      | in   | R     | 1   |     |      |                                            |
      |      | app  |       |     |     |      | write done fails ConnectionReset, memory 0 |
      | +100 | none |       |     |     |      |                                            |
    And the stack still accepts connections

  @id:tcp.reset.abort @rfc9293:3.10.5
  Scenario: Aborting sends a reset and drops what was queued
    Given an open connection
    Then the exchange is exactly:
      | time | dir | flags | seq | ack | len | with                    |
      |      | app |       |     |     |     | write 10                |
      |      | out | PA    | 1   | 1   | 10  |                         |
      |      | app |       |     |     |     | write 10, abort         |
      |      | out | RA    | 11  | 1   |     |                         |
      | +10  | app |       |     |     |     | memory 0, connections 0 |

  @id:tcp.reset.abort-after-reset @rfc9293:3.10.5
  Scenario: Aborting a connection that the peer has reset sends nothing
    Given an open connection
    Then the exchange is exactly:
      | time | dir  | flags | seq | with  |
      |      | in   | R     | 1   |       |
      |      | app  |       |     | abort |
      | +1   | none |       |     |       |

  @id:tcp.reset.after-fin @rfc9293:3.10.7.4
  Scenario: A reset in CLOSE-WAIT fails the next write
    Given an open connection
    Then the exchange is exactly:
      | dir | flags | seq | ack | with                          |
      | in  | FA    | 1   | 1   |                               |
      | out | A     | 1   | 2   |                               |
      | in  | R     | 2   |     |                               |
      | app |       |     |     | write 1 fails ConnectionReset |

  @id:tcp.reset.challenge @rfc5961:3.2
  Scenario: A reset inside the window is challenged, and only an exact one counts
    Given an open connection
    Then the exchange is exactly:
      | dir | flags | seq   | ack | with              |
      | in  | R     | 2     |     |                   |
      | out | A     | 1     | 1   |                   |
      | in  | R     | 65535 |     |                   |
      | out | A     | 1     | 1   |                   |
      | app |       |       |     | state established |
      | in  | R     | 1     |     |                   |
      | app |       |       |     | state closed      |

  @id:tcp.reset.outside @rfc5961:3.2
  Scenario: A reset outside the window is dropped in silence
    Given an open connection
    Then the exchange is exactly:
      | dir | flags | seq   | with              |
      | in  | R     | 0     |                   |
      | in  | R     | 65536 |                   |
      | app |       |       | state established |

  @id:tcp.reset.syn-challenge @rfc5961:4.2
  Scenario: Any SYN on an open connection is challenged
    Given an open connection
    Then the exchange is exactly:
      | dir | flags | seq    | ack | with              |
      | in  | S     | 1      |     |                   |
      | out | A     | 1      | 1   |                   |
      | in  | S     | 900000 |     |                   |
      | out | A     | 1      | 1   |                   |
      | app |       |        |     | state established |

  @id:tcp.reset.future-ack @rfc5961:5.2
  Scenario: An ACK of what was never sent is challenged, and its data dropped
    Given an open connection
    Then the exchange is exactly:
      | dir | flags | seq | ack | len | with        |
      | in  | PA    | 1   | 2   | 10  |             |
      | out | A     | 1   | 1   |     |             |
      | app |       |     |     |     | read blocks |

  @id:tcp.reset.ancient-ack @rfc5961:5.2
  Scenario: So is an ACK from more than a window ago
    Given an open connection
    Then the exchange is exactly:
      | dir | flags | seq | ack    | len | with        |
      | in  | PA    | 1   | -70000 | 10  |             |
      | out | A     | 1   | 1      |     |             |
      | app |       |     |        |     | read blocks |
      | in  | PA    | 1   | -60000 | 10  |             |
      | app |       |     |        |     | read 10     |

  @id:tcp.reset.challenge-rate @rfc5961:7
  Scenario: At most ten challenges are sent in a second
    Given an open connection
    Then the exchange is exactly:
      | time | dir | flags | seq | ack |
      |      | in  | R     | 2   |     |
      |      | out | A     | 1   | 1   |
      |      | in  | R     | 2   |     |
      |      | out | A     | 1   | 1   |
      |      | in  | R     | 2   |     |
      |      | out | A     | 1   | 1   |
      |      | in  | R     | 2   |     |
      |      | out | A     | 1   | 1   |
      |      | in  | R     | 2   |     |
      |      | out | A     | 1   | 1   |
      |      | in  | R     | 2   |     |
      |      | out | A     | 1   | 1   |
      |      | in  | R     | 2   |     |
      |      | out | A     | 1   | 1   |
      |      | in  | R     | 2   |     |
      |      | out | A     | 1   | 1   |
      |      | in  | R     | 2   |     |
      |      | out | A     | 1   | 1   |
      |      | in  | R     | 2   |     |
      |      | out | A     | 1   | 1   |
      |      | in  | R     | 2   |     |
      | +1   | in  | R     | 2   |     |
      |      | out | A     | 1   | 1   |

  @id:tcp.icmp.refused @rfc9293:3.9.2.2 @must-54
  Scenario: Port unreachable refuses an open
    Then the exchange is exactly:
      | dir | flags | seq | with                    |
      | app |       |     | connect                 |
      | out | S     | 0   |                         |
      | in  | icmp  | 0   | type 3 code 3           |
      | app |       |     | error ConnectionRefused |

  @id:tcp.icmp.soft @rfc9293:3.9.2.2 @must-47 @must-54 @must-56
  Scenario Outline: An ICMP <case> error is reported, and the connection goes on
    Given an open connection
    Then the exchange is exactly:
      | time | dir | flags | seq | ack | len | with                    |
      |      | app |       |     |     |     | write 10                |
      |      | out | PA    | 1   | 1   | 10  |                         |
      |      | in  | icmp  | 1   |     |     | type <type> code <code> |
      |      | app |       |     |     |     | warning <warning>       |
      | +1   | out | PA    | 1   | 1   | 10  |                         |

    Examples:
      | case          | type | code | warning            |
      | network       | 3    | 0    | NetworkUnreachable |
      | host          | 3    | 1    | HostUnreachable    |
      | route         | 3    | 5    | HostUnreachable    |
      | time-exceeded | 11   | 0    | HostUnreachable    |
      | parameter     | 12   | 0    | HostUnreachable    |

  @id:tcp.icmp.soft-opening @rfc9293:3.9.2.2 @must-56
  Scenario: A soft error does not end an open either
    Then the exchange is exactly:
      | time | dir | flags | seq | with                    |
      |      | app |       |     | connect                 |
      |      | out | S     | 0   |                         |
      |      | in  | icmp  | 0   | type 3 code 1           |
      |      | app |       |     | warning HostUnreachable |
      | +1   | out | S     | 0   |                         |

  @id:tcp.icmp.hard-when-open @rfc5927:5.2 @interop
  Scenario: Port unreachable is easy to forge, so it does not end an open connection
    Given an open connection
    Then the exchange is exactly:
      | time | dir | flags | seq | ack | len | with                      |
      |      | app |       |     |     |     | write 10                  |
      |      | out | PA    | 1   | 1   | 10  |                           |
      |      | in  | icmp  | 1   |     |     | type 3 code 3             |
      |      | app |       |     |     |     | warning ConnectionRefused |
      | +1   | out | PA    | 1   | 1   | 10  |                           |

  @id:tcp.icmp.quench @rfc9293:3.9.2.2 @must-55
  Scenario: Source quench changes nothing
    Given an open connection
    Then the exchange is exactly:
      | dir | flags | seq  | ack | len  | with                     |
      | app |       |      |     |      | write 1000               |
      | out | PA    | 1    | 1   | 1000 |                          |
      | in  | icmp  | 1    |     |      | type 4 code 0            |
      | app |       |      |     |      | warning none, write 2000 |
      | out | A     | 1001 | 1   | 1000 |                          |
      | out | PA    | 2001 | 1   | 1000 |                          |

  @id:tcp.icmp.forged @rfc5927:4.1
  Scenario: An error about something that is not in flight is ignored
    Then the exchange is exactly:
      | dir | flags | seq | with                         |
      | app |       |     | connect                      |
      | out | S     | 0   |                              |
      | in  | icmp  | 77  | type 3 code 3                |
      | app |       |     | state syn-sent, warning none |

  @id:tcp.icmp.explains-timeout @rfc1122:4.2.3.9
  Scenario: A connection that times out gives the last error as the reason
    Then the exchange is exactly:
      | time | dir | flags | seq | with                  |
      |      | app |       |     | connect               |
      |      | out | S     | 0   |                       |
      |      | app |       |     | set retries 0         |
      |      | in  | icmp  | 0   | type 3 code 1         |
      | +1.1 | app |       |     | error HostUnreachable |
