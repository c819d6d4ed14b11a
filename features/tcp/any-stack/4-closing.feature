@tcp @black-box @rfc9293:3.10.7.4 @must @harm:hang @after:tcp.any.data
Feature: Closing and resetting, with any stack
  When and whether the program behind the port closes is not judged.

  @id:tcp.any.fin @rfc9293:3.6
  Scenario: A FIN is acknowledged
    Given an open connection
    Then the exchange includes:
      | dir | flags | seq | ack |
      | in  | FA    | 1   |     |
      | out | A     |     | 2   |

  @id:tcp.any.fin-data @after:tcp.any.fin @harm:data-loss
  Scenario: A FIN may come with data
    Given an open connection
    Then the exchange includes:
      | dir | flags | seq | ack | len |
      | in  | FPA   | 1   |     | 10  |
      | out | A     |     | 12  |     |

  @id:tcp.any.fin-duplicate @after:tcp.any.fin
  Scenario: A FIN that comes again is acknowledged again, and counted once
    Given an open connection
    Then the exchange includes:
      | time | dir   | flags | seq | ack |
      |      | in    | FA    | 1   | 1   |
      |      | out   | A     |     | 2   |
      | +0.6 | in    | FA    | 1   | 1   |
      |      | out   | A     |     | 2   |
      |      | never | A     |     | 3.. |

  @id:tcp.any.fin-gap @harm:data-loss
  Scenario: A FIN does not overtake missing data
    Given an open connection
    Then the exchange includes:
      | dir   | flags | seq | ack    | len |
      | in    | FA    | 11  |        |     |
      | never | A     |     | 2..    |     |
      | in    | PA    | 1   |        | 10  |
      | out   | A     |     | 11..12 |     |

  @id:tcp.any.reset @rfc9293:3.5.3
  Scenario: A reset ends the connection without an answer
    Given an open connection
    Then the exchange includes:
      | dir   | flags | seq | ack  | len |
      | in    | R     | 1   |      |     |
      | never | R     |     |      |     |
      | in    | PA    | 1   | next | 10  |
      | out   | R     |     |      |     |

  @id:tcp.any.reset-outside @rfc9293:3.5.3 @harm:security
  Scenario: A reset outside the window is ignored
    Given an open connection
    Then the exchange includes:
      | dir | flags | seq        | ack | len |
      | in  | R     | 1500000000 |     |     |
      | in  | PA    | 1          |     | 10  |
      | out | A     |            | 11  |     |

  @id:tcp.any.reset-inexact @rfc5961:3.2 @should @harm:security
  Scenario: A reset inside the window but not at its edge is challenged
    Given an open connection
    Then the exchange includes:
      | dir | flags | seq | ack | len |
      | in  | R     | 5   |     |     |
      | out | A     |     | 1   |     |
      | in  | PA    | 1   |     | 10  |
      | out | A     |     | 11  |     |

  @id:tcp.any.reset-damaged @rfc9293:3.1 @must-3
  Scenario: A reset with a bad checksum is ignored
    Given an open connection
    Then the exchange includes:
      | dir | flags | seq | ack | len | with         |
      | in  | R     | 1   |     |     | bad checksum |
      | in  | PA    | 1   |     | 10  |              |
      | out | A     |     | 11  |     |              |

  @id:tcp.any.syn-duplicate @rfc9293:3.10.7.4
  Scenario: A late copy of the SYN does not end the connection
    Given an open connection
    Then the exchange includes:
      | dir | flags | seq | ack | len | with     |
      | in  | PA    | 1   |     | 10  |          |
      | out | A     |     | 11  |     |          |
      | in  | S     | 0   |     |     | mss 1000 |
      | in  | PA    | 11  |     | 10  |          |
      | out | A     |     | 21  |     |          |

  @id:tcp.any.syn-inside @rfc5961:4.2 @should @harm:security
  Scenario: A SYN inside the window is challenged
    Given an open connection
    Then the exchange includes:
      | dir | flags | seq | ack | len |
      | in  | S     | 5   |     |     |
      | out | A     |     | 1   |     |
      | in  | PA    | 1   |     | 10  |
      | out | A     |     | 11  |     |

  @id:tcp.any.icmp-soft @rfc9293:3.9.2.2 @must-55 @must-56
  Scenario Outline: An ICMP <case> message does not end the connection
    Given an open connection
    Then the exchange includes:
      | dir | flags | seq | ack | len | with                    |
      | in  | icmp  | 1   |     |     | type <type> code <code> |
      | in  | PA    | 1   |     | 10  |                         |
      | out | A     |     | 11  |     |                         |

    Examples:
      | case             | type | code |
      | host-unreachable | 3    | 1    |
      | time-exceeded    | 11   | 0    |
      | source-quench    | 4    | 0    |
