@tcp @black-box @rfc9293:3.1 @must @harm:breaks-clients @after:tcp.any.syn
Feature: Headers and options, with any stack
  Every segment of every scenario is also checked for its checksums and the form of its options.

  @id:tcp.any.mss @rfc9293:3.7.1 @should @harm:cosmetic
  Scenario: The SYN-ACK names a maximum segment size
    Given a listening port
    Then the exchange includes:
      | dir | flags | seq | ack | with     |
      | in  | S     | 0   |     | mss 1000 |
      | out | SA    | 0   | 1   | mss      |

  @id:tcp.any.unoffered @rfc7323:1.3
  Scenario Outline: The option <option> is not used unless it was offered
    Given a listening port
    Then the exchange includes:
      | dir | flags | seq | ack | with        |
      | in  | S     | 0   |     | mss 1000    |
      | out | SA    | 0   | 1   | no <option> |

    Examples:
      | option     |
      | wscale     |
      | timestamps |

  @id:tcp.any.syn-options @must-4 @must-6 @must-64
  Scenario Outline: A SYN with unusual but legal options is accepted (<case>)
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

  @id:tcp.any.bad-option @must-7 @harm:hang
  Scenario Outline: An option with an impossible length does no harm (<case>)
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
    Given a listening port
    Then the exchange includes:
      | dir | flags | seq | ack | with          |
      | in  | S     | 0   |     | reserved bits |
      | out | SA    | 0   | 1   |               |

  @id:tcp.any.ecn-syn @rfc3168:6.1.1
  Scenario: A SYN that offers ECN is accepted, whether ECN is known or not
    Given a listening port
    Then the exchange includes:
      | dir | flags | seq | ack |
      | in  | SEC   | 0   |     |
      | out | SA    | 0   | 1   |

  @id:tcp.any.damaged-syn @must-3 @harm:data-loss
  Scenario Outline: A SYN with a <damage> is dropped
    Given a listening port
    Then the exchange includes:
      | dir   | flags | seq | with     |
      | in    | S     | 0   | <damage> |
      | never |       |     |          |

    Examples:
      | damage          |
      | bad checksum    |
      | zero checksum   |
      | bad ip checksum |

  @id:tcp.any.data-offset @harm:security
  Scenario Outline: A header that claims to have <words> words opens no connection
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

  @id:tcp.any.ip-options @rfc9293:3.9.2.1 @must-50
  Scenario: IP options are passed over
    Given a listening port
    Then the exchange includes:
      | dir | flags | seq | ack | with                   |
      | in  | S     | 0   |     | ip options 01 01 01 00 |
      | out | SA    | 0   | 1   |                        |

  @id:tcp.any.ttl-one @rfc1122:3.2.1.7
  Scenario: A segment on its last hop is accepted
    Given a listening port
    Then the exchange includes:
      | dir | flags | seq | ack | with  |
      | in  | S     | 0   |     | ttl 1 |
      | out | SA    | 0   | 1   |       |

  @id:tcp.any.dscp @rfc9293:3.9.1.9
  Scenario: The Diffserv field may change during a connection
    Given an open connection
    Then the exchange includes:
      | dir | flags | seq | ack | len | with    |
      | in  | PA    | 1   |     | 10  | dscp 46 |
      | out | A     |     | 11  |     |         |
