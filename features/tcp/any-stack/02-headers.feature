@tcp @black-box @rfc9293:3.1 @must @harm:breaks-clients @after:tcp.any.syn
Feature: Headers and options, with any stack
  Every segment of every scenario is also checked for its checksums and the form of its options.

  @id:tcp.any.mss @rfc9293:3.7.1 @should @harm:hang
  Scenario: A stack takes segments of the size that it has named, or of 536 bytes
    A TCP should send the MSS option if the largest segment that it can receive is not the default of 536 bytes.

    Given an open connection
    Then the exchange includes:
      | dir | flags | seq | ack  | len |
      | in  | PA    | 1   |      | mss |
      | out | A     |     | next |     |

  @id:tcp.any.unoffered
  Scenario Outline: The option <option> is not used unless it was offered
    A SYN-ACK may have this option only if the SYN had it.

    Given a listening port
    Then the exchange includes:
      | dir | flags | seq | ack | with        |
      | in  | S     | 0   |     | mss 1000    |
      | out | SA    | 0   | 1   | no <option> |

    @rfc7323:2.2
    Examples:
      | option |
      | wscale |

    @rfc7323:3.2
    Examples:
      | option     |
      | timestamps |

  @id:tcp.any.syn-options @must-4 @must-6 @must-64
  Scenario Outline: A SYN with unusual but legal options is accepted (<case>)
    A TCP must pass over options that it does not know, and must read options wherever they begin.

    Given a listening port
    Then the exchange includes:
      | dir | flags | seq | ack | with      |
      | in  | S     | 0   |     | <options> |
      | out | SA    | 0   | 1   |           |

    Examples:
      | case        | options                   |
      | unknown     | raw fd 04 12 34, mss 1000 |
      | unaligned   | nop, mss 1000             |
      | ended-early | mss 1000, eol             |
      | only-nops   | nop, nop, nop, nop        |
      | huge-scale  | mss 1000, wscale 15       |
      | huge-mss    | mss 65535                 |

  @id:tcp.any.bad-option @run-last @must-7 @harm:hang
  Scenario Outline: An option with an impossible length does no harm (<case>)
    A TCP must be prepared for an option with an illegal length. It may drop or reset, but it has to go on serving.

    Given a listening port
    Then the exchange includes:
      | dir | flags | seq | with        |
      | in  | S     | 0   | raw <bytes> |
    And the stack still accepts connections

    Examples:
      | case         | bytes       |
      | zero         | fd 00 00 00 |
      | one          | fd 01 00 00 |
      | past-the-end | fd 30 00 00 |
      | short-mss    | 01 01 02 02 |

  @id:tcp.any.reserved @harm:breaks-clients
  Scenario: Reserved bits are ignored
    A TCP must ignore the reserved bits of the segments that it receives.

    Given a listening port
    Then the exchange includes:
      | dir | flags | seq | ack | with          |
      | in  | S     | 0   |     | reserved bits |
      | out | SA    | 0   | 1   |               |

  @id:tcp.any.ecn-syn @rfc3168:6.1.1
  Scenario: A SYN that offers ECN is accepted, whether ECN is known or not
    The bits that offer ECN were once reserved, so a TCP that does not know them must ignore them and open the connection.

    Given a listening port
    Then the exchange includes:
      | dir | flags | seq | ack |
      | in  | SEC   | 0   |     |
      | out | SA    | 0   | 1   |

  @id:tcp.any.damaged-syn @harm:data-loss
  Scenario Outline: A SYN with a <damage> is dropped
    A receiver must verify this checksum, and silently discard what fails the test.

    Given a listening port
    Then the exchange includes:
      | dir   | flags | seq | ack | with     |
      | in    | S     | 0   |     | <damage> |
      | never |       |     |     |          |
      | in    | S     | 0   |     |          |
      | out   | SA    | 0   | 1   |          |

    @must-3
    Examples:
      | damage        |
      | bad checksum  |
      | zero checksum |

    @rfc1122:3.2.1.2
    Examples:
      | damage          |
      | bad ip checksum |

  @id:tcp.any.data-offset @run-last @interop @harm:security
  Scenario Outline: A header that claims to have <words> words opens no connection
    No rule says what to do with an impossible data offset, but a stack that believes one reads outside the segment.

    Given a listening port
    Then the exchange includes:
      | dir   | flags | seq | with           |
      | in    | S     | 0   | offset <words> |
      | never | S     |     |                |
    And the stack still accepts connections

    Examples:
      | words |
      | 4     |
      | 15    |

  @id:tcp.any.ip-options @rfc9293:3.9.2 @must-50
  Scenario: IP options are passed over
    A TCP must ignore the IP options that it does not understand.

    Given a listening port
    Then the exchange includes:
      | dir | flags | seq | ack | with                   |
      | in  | S     | 0   |     | ip options 01 01 01 00 |
      | out | SA    | 0   | 1   |                        |

  @id:tcp.any.ttl-one @rfc1122:3.2.1.7
  Scenario: A segment on its last hop is accepted
    A host must not discard a datagram just because its time to live is less than 2.

    Given a listening port
    Then the exchange includes:
      | dir | flags | seq | ack | with  |
      | in  | S     | 0   |     | ttl 1 |
      | out | SA    | 0   | 1   |       |

  @id:tcp.any.dscp @rfc9293:3.9.1.9
  Scenario: The Diffserv field may change during a connection
    The Diffserv field may differ from one segment to the next, and a TCP must not take that for an error.

    Given an open connection
    Then the exchange includes:
      | dir | flags | seq | ack | len | with    |
      | in  | PA    | 1   |     | 10  | dscp 46 |
      | out | A     |     | 11  |     |         |

  @id:tcp.any.padding @basic @rfc1122:2.3.3 @harm:data-loss
  Scenario: The padding of a short frame is not taken for a part of a SYN
    A host must be able to receive Ethernet frames, which are padded to 60 bytes. Only the length in the IP header says where a datagram
    ends.

    Given a listening port
    Then the exchange includes:
      | dir | flags | seq | ack | with      |
      | in  | S     | 0   |     | padding 6 |
      | out | SA    | 0   | 1   |           |

  @id:tcp.any.padding-data @after:tcp.any.padding @rfc1122:2.3.3 @harm:data-loss
  Scenario: The padding of a short frame is not taken for data
    A host must take the length of a datagram from its IP header, and not from the length of the frame.

    Given an open connection
    Then the exchange includes:
      | dir   | flags | seq | ack | len | with      |
      | in    | PA    | 1   |     | 5   | padding 5 |
      | out   | A     |     | 6   |     |           |
      | in    | A     | 6   |     |     | padding 6 |
      | never | A     |     | 7.. |     |           |

  @id:tcp.any.ip-options-data @after:tcp.any.ip-options @rfc9293:3.9.2 @must-50 @harm:data-loss
  Scenario: IP options are not taken for data
    A TCP must ignore the IP options that it does not understand, so its segment starts where the IP header's length says.

    Given an open connection
    Then the exchange includes:
      | dir   | flags | seq | ack  | len | with                               |
      | in    | PA    | 1   |      | 10  | ip options 01 01 01 01 01 01 01 00 |
      | out   | A     |     | 11   |     |                                    |
      | never | A     |     | 12.. |     |                                    |

  @id:tcp.any.ip-version @run-last @rfc1122:3.2.1.1 @harm:cosmetic
  Scenario: A datagram of another IP version is dropped
    A host must silently discard a datagram whose version number is not 4.

    Given a listening port
    Then the exchange includes:
      | time | dir   | flags | seq | with         |
      |      | in    | S     | 0   | ip version 5 |
      | +0.3 | never |       |     |              |
    And the stack still accepts connections

  @id:tcp.any.truncated @run-last @rfc1122:1.2.2 @interop @harm:security
  Scenario: A datagram that is shorter than it claims is dropped
    A stack that believes a length beyond the end of the frame hands its program whatever lies behind that in memory.

    Given an open connection
    Then the exchange includes:
      | time | dir   | flags | seq | ack  | len | with          |
      |      | in    | PA    | 1   |      | 30  | truncated 200 |
      | +0.3 | never | A     |     | 32.. |     |               |
    And the stack still accepts connections

  @id:tcp.any.malformed @run-last @rfc1122:1.2.2 @harm:hang
  Scenario Outline: A malformed segment on an open connection does no harm (<case>)
    A host must be prepared for every conceivable error in what it receives. It may end the connection, but it has to go on serving.

    Given an open connection
    When the exchange includes:
      | dir | flags | seq | len | with     |
      | in  | PA    | 1   | 20  | <damage> |
    Then the stack still accepts connections

    Examples:
      | case                   | damage                 |
      | option-of-no-length    | raw fd 00 00 00        |
      | option-past-the-end    | raw 01 01 05 ff        |
      | short-timestamps       | raw 08 02 01 01        |
      | offset-too-small       | offset 0               |
      | offset-too-large       | offset 15              |
      | ip-option-of-no-length | ip options 07 00 00 00 |
      | lone-fragment          | first fragment         |

  @id:tcp.any.urgent-beyond @run-last @rfc9293:3.8.5 @must-31 @harm:hang
  Scenario: The urgent pointer may lie far beyond its segment
    A TCP must support urgent data of any length, so the pointer may be beyond what has arrived.

    Given an open connection
    Then the exchange includes:
      | dir | flags | seq | ack | len | with      |
      | in  | PUA   | 1   |     | 10  | urg 65000 |
      | out | A     |     | 11  |     |           |
    And the stack still accepts connections

  @id:tcp.any.mss-tiny @run-last @rfc1122:1.2.2 @harm:hang
  Scenario Outline: An MSS of <size> does no harm
    A host must be prepared for every conceivable value in what it receives. It may refuse the connection, but it has to go on serving.

    Given a listening port
    When the exchange includes:
      | time | dir | flags | seq | with       |
      |      | in  | S     | 0   | mss <size> |
      | +0.1 | in  | A     | 1   |            |
    Then the stack still accepts connections

    Examples:
      | size |
      | 0    |
      | 1    |
