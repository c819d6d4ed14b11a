@tcp @black-box @rfc9293:3.10.7.3 @must @harm:breaks-clients
Feature: Any stack opening a connection
  An FTP server connects to us when we send PORT. Each scenario starts when the stack's SYN has come.

  @id:tcp.any.connect @basic
  Scenario: A SYN-ACK is acknowledged
    A TCP that has sent a SYN must answer an acceptable SYN-ACK with an ACK, and the connection is then open.

    Given the stack is opening a connection to me
    Then the exchange includes:
      | dir | flags | seq | ack | with     |
      | in  | SA    | 0   | 1   | mss 1000 |
      | out | A     |     | 1   |          |

  @id:tcp.any.connect-resent @after:tcp.any.syn-ack-resent @after:tcp.any.syn-ack-lost @after:tcp.any.send-resent @rfc9293:3.8.3 @must-22 @harm:hang
  Scenario: A SYN that is not answered is resent
    A TCP must retransmit a SYN just as it does data.

    Given the stack is opening a connection to me
    Then the exchange includes:
      | time   | dir | flags | seq |
      | +0..10 | out | S     | 0   |

  @id:tcp.any.connect-bare @after:tcp.any.syn-bare @after:tcp.any.syn-options.unknown @after:tcp.any.connect @rfc9293:3.1
  Scenario Outline: A SYN-ACK may have <case>
    A TCP must pass over options that it does not know, and must not need any.

    Given the stack is opening a connection to me
    Then the exchange includes:
      | dir | flags | seq | ack | with      |
      | in  | SA    | 0   | 1   | <options> |
      | out | A     |     | 1   |           |

    Examples:
      | case            | options                        |
      | no options      |                                |
      | unknown options | nop, raw fd 04 12 34, mss 1000 |

  @id:tcp.any.connect-again @after:tcp.any.connect @rfc9293:3.10.7.4 @harm:hang
  Scenario: A SYN-ACK that comes again is acknowledged again
    A TCP must answer an old duplicate with an ACK, or a server that has lost the first ACK never sees the connection open.

    Given the stack is opening a connection to me
    And the exchange includes:
      | dir | flags | seq | ack | with     |
      | in  | SA    | 0   | 1   | mss 1000 |
      | out | A     |     | 1   |          |
    Then the exchange includes:
      | time | dir | flags | seq | ack | with     |
      | +0.6 | in  | SA    | 0   | 1   | mss 1000 |
      |      | out | A     |     | 1   |          |

  @id:tcp.any.connect-bad-ack @after:tcp.any.connect @harm:security
  Scenario Outline: <case> that does not acknowledge the SYN gets a reset
    A TCP that has sent a SYN must answer any other acknowledgment with a reset that has its number, and go on waiting.

    Given the stack is opening a connection to me
    Then the exchange includes:
      | dir | flags   | seq   | ack   |
      | in  | <flags> | 0     | <ack> |
      | out | R       | <ack> |       |
      | in  | SA      | 0     | 1     |
      | out | A       |       | 1     |

    Examples:
      | case      | flags | ack   |
      | A SYN-ACK | SA    | 5000  |
      | An ACK    | A     | -5000 |

  @id:tcp.any.connect-refused @after:tcp.any.connect @harm:hang
  Scenario: A reset that acknowledges the SYN ends the attempt
    A TCP must give up a connection whose SYN is answered with a reset, so a SYN-ACK that comes later finds none.

    Given the stack is opening a connection to me
    Then the exchange includes:
      | time | dir | flags | seq | ack |
      |      | in  | RA    | -1  | 1   |
      | +0.2 | in  | SA    | 0   | 1   |
      |      | out | R     | 1   |     |

  @id:tcp.any.connect-forged-reset @after:tcp.any.connect-bad-ack.a-syn-ack @after:tcp.any.connect @harm:security
  Scenario Outline: A reset with <case> does not end the attempt
    A TCP that has sent a SYN must drop a reset that does not acknowledge it.

    Given the stack is opening a connection to me
    Then the exchange includes:
      | time | dir | flags   | seq | ack   |
      |      | in  | <flags> | -1  | <ack> |
      | +0.1 | in  | SA      | 0   | 1     |
      |      | out | A       |     | 1     |

    Examples:
      | case                   | flags | ack  |
      | no acknowledgment      | R     | 1    |
      | a wrong acknowledgment | RA    | 5000 |

  @id:tcp.any.connect-plain-ack @after:tcp.any.connect @harm:security
  Scenario: An ACK without a SYN opens nothing
    A TCP that has sent a SYN must drop a segment that is neither a SYN nor a reset.

    Given the stack is opening a connection to me
    Then the exchange includes:
      | dir   | flags | seq | ack | len | with    |
      | in    | PA    | -50 | 1   | 10  | garbage |
      | never | A     |     |     |     |         |
      | in    | SA    | 0   | 1   |     |         |
      | out   | A     |     | 1   |     |         |

  @id:tcp.any.connect-simultaneous @after:tcp.any.connect @rfc9293:3.5 @must-10
  Scenario: A SYN that crosses the stack's own gets a SYN-ACK
    A TCP must support simultaneous open.

    Given the stack is opening a connection to me
    Then the exchange includes:
      | dir | flags | seq | ack | with     |
      | in  | S     | 0   |     | mss 1000 |
      | out | SA    | 0   | 1   |          |

  @id:tcp.any.connect-wrap @after:tcp.any.connect @rfc9293:3.4
  Scenario: A SYN-ACK may have the last sequence number
    All arithmetic on sequence numbers must be done modulo 2^32, so the ACK for this SYN-ACK has the number zero.

    Given my initial sequence number is 4294967295
    And the stack is opening a connection to me
    Then the exchange includes:
      | dir | flags | seq | ack | with     |
      | in  | SA    | 0   | 1   | mss 1000 |
      | out | A     |     | 1   |          |
