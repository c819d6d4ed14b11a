@tcp @black-box @rfc9293:3.10.7.4 @must @harm:data-loss
Feature: Sending data to any stack
  The data is letters without a line end, so a server reads on and says nothing. An empty ack acknowledges all that came.

  @id:tcp.any.data @after:tcp.any.syn
  Scenario: Data is acknowledged
    Given an open connection
    Then the exchange includes:
      | dir | flags | seq | ack | len |
      | in  | PA    | 1   |     | 10  |
      | out | A     |     | 11  |     |

  @id:tcp.any.data-odd @after:tcp.any.data @rfc9293:3.1
  Scenario: A checksum covers an odd number of bytes
    Given an open connection
    Then the exchange includes:
      | dir | flags | seq | ack | len |
      | in  | PA    | 1   |     | 11  |
      | out | A     |     | 12  |     |

  @id:tcp.any.data-burst @after:tcp.any.data
  Scenario: Segments in a row are all taken
    Given an open connection
    Then the exchange includes:
      | dir | flags | seq | ack | len |
      | in  | A     | 1   |     | 10  |
      | in  | A     | 11  |     | 10  |
      | in  | PA    | 21  |     | 10  |
      | out | A     |     | 31  |     |

  @id:tcp.any.data-duplicate @after:tcp.any.data @harm:hang
  Scenario: Data that comes again is acknowledged again, and counted once
    Given an open connection
    Then the exchange includes:
      | dir   | flags | seq | ack  | len |
      | in    | PA    | 1   |      | 10  |
      | out   | A     |     | 11   |     |
      | in    | PA    | 1   |      | 10  |
      | out   | A     |     | 11   |     |
      | never | A     |     | 12.. |     |

  @id:tcp.any.data-overlap @after:tcp.any.data
  Scenario: The new part of an overlapping segment is taken
    Given an open connection
    Then the exchange includes:
      | dir | flags | seq | ack | len |
      | in  | PA    | 1   |     | 10  |
      | out | A     |     | 11  |     |
      | in  | PA    | 6   |     | 15  |
      | out | A     |     | 21  |     |

  @id:tcp.any.data-gap @after:tcp.any.data
  Scenario: Nothing is acknowledged across a gap
    Given an open connection
    Then the exchange includes:
      | dir   | flags | seq | ack | len |
      | in    | PA    | 11  |     | 10  |
      | never | A     |     | 2.. |     |
      | in    | PA    | 1   |     | 10  |
      | in    | PA    | 11  |     | 10  |
      | out   | A     |     | 21  |     |

  @id:tcp.any.data-gap-ack @after:tcp.any.data @rfc5681:4.2 @should @harm:cosmetic
  Scenario: Data beyond a gap gets a duplicate ACK
    Given an open connection
    Then the exchange includes:
      | dir | flags | seq | ack | len |
      | in  | PA    | 11  |     | 10  |
      | out | A     |     | 1   |     |

  @id:tcp.any.data-reassembly @after:tcp.any.data-gap @should @harm:cosmetic
  Scenario: Data beyond a gap is kept
    Given an open connection
    Then the exchange includes:
      | dir | flags | seq | ack | len |
      | in  | PA    | 11  |     | 10  |
      | in  | PA    | 1   |     | 10  |
      | out | A     |     | 21  |     |

  @id:tcp.any.sack-unoffered @after:tcp.any.data @rfc2018:4 @harm:breaks-clients
  Scenario: SACK is not used unless it was offered
    Given an open connection
    Then the exchange includes:
      | dir   | flags | seq | len | with |
      | in    | PA    | 11  | 10  |      |
      | never |       |     |     | sack |

  @id:tcp.any.data-outside @after:tcp.any.data @harm:hang
  Scenario: Data far outside the window gets an ACK that says where the stack is
    Given an open connection
    Then the exchange includes:
      | dir | flags | seq        | ack | len |
      | in  | PA    | 1500000000 |     | 10  |
      | out | A     |            | 1   |     |
      | in  | PA    | 1          |     | 10  |
      | out | A     |            | 11  |     |

  @id:tcp.any.data-damaged @after:tcp.any.data @rfc9293:3.1 @must-3
  Scenario: Data with a bad checksum is dropped
    Given an open connection
    Then the exchange includes:
      | dir   | flags | seq | ack | len | with         |
      | in    | PA    | 1   |     | 20  | bad checksum |
      | never | A     |     | 2.. |     |              |
      | in    | PA    | 1   |     | 10  |              |
      | out   | A     |     | 11  |     |              |

  @id:tcp.any.data-without-ack @after:tcp.any.data @harm:security
  Scenario: Data without the ACK bit is dropped
    Given an open connection
    Then the exchange includes:
      | dir   | flags | seq | ack | len |
      | in    | P     | 1   |     | 20  |
      | never | A     |     | 2.. |     |

  @id:tcp.any.data-future-ack @after:tcp.any.data @harm:security
  Scenario: Data that acknowledges what was never sent is dropped
    Given an open connection
    Then the exchange includes:
      | dir   | flags | seq | ack         | len |
      | in    | PA    | 1   | next+100000 | 20  |
      | never | A     |     | 2..         |     |
      | in    | PA    | 1   |             | 10  |
      | out   | A     |     | 11          |     |

  @id:tcp.any.data-option @after:tcp.any.data @rfc9293:3.1 @must-5 @must-6
  Scenario: Options in a data segment are not taken for data
    Given an open connection
    Then the exchange includes:
      | dir   | flags | seq | ack  | len | with            |
      | in    | PA    | 1   |      | 10  | raw fd 04 12 34 |
      | out   | A     |     | 11   |     |                 |
      | never | A     |     | 12.. |     |                 |

  @id:tcp.any.data-urgent @after:tcp.any.data @rfc9293:3.8.5 @must-30
  Scenario: Urgent data takes its place in the stream
    Given an open connection
    Then the exchange includes:
      | dir | flags | seq | ack | len | with   |
      | in  | PUA   | 1   |     | 10  | urg 10 |
      | in  | PA    | 11  |     | 10  |        |
      | out | A     |     | 21  |     |        |

  @id:tcp.any.data-wrap @after:tcp.any.data @rfc9293:3.4
  Scenario Outline: Data crosses sequence number <boundary>
    Given my initial sequence number is <start>
    And an open connection
    Then the exchange includes:
      | dir | flags | seq | ack | len |
      | in  | PA    | 1   |     | 10  |
      | out | A     |     | 11  |     |
      | in  | PA    | 11  |     | 10  |
      | out | A     |     | 21  |     |
      | in  | PA    | 1   |     | 10  |
      | out | A     |     | 21  |     |
      | in  | PA    | 21  |     | 10  |
      | out | A     |     | 31  |     |

    Examples:
      | boundary | start      |
      | 2^31     | 2147483633 |
      | 2^32     | 4294967281 |

  @id:tcp.any.data-fragments @after:tcp.any.data @rfc1122:3.3.2
  Scenario: A segment may come in IP fragments, the last one first
    Given an open connection
    Then the exchange includes:
      | dir | flags | seq | ack | len | with      |
      | in  | PA    | 1   |     | 20  | fragments |
      | out | A     |     | 21  |     |           |

  @id:tcp.any.data-own-window-closed @after:tcp.any.data @rfc9293:3.8.6 @harm:hang
  Scenario: A peer whose own window is closed may still send
    Given an open connection
    Then the exchange includes:
      | dir | flags | seq | ack | len | win |
      | in  | PA    | 1   |     | 10  | 0   |
      | out | A     |     | 11  |     |     |

  @id:tcp.any.keepalive @after:tcp.any.data @rfc9293:3.8.4 @harm:hang
  Scenario Outline: A keep-alive probe is answered (<case>)
    Given an open connection
    Then the exchange includes:
      | time | dir | flags | seq | ack | len   |
      |      | in  | PA    | 1   |     | 10    |
      |      | out | A     |     | 11  |       |
      | +0.6 | in  | A     | 10  |     | <len> |
      |      | out | A     |     | 11  |       |

    Examples:
      | case     | len |
      | empty    | 0   |
      | one-byte | 1   |

  @id:tcp.any.two-connections @after:tcp.any.data @rfc9293:3.4.1 @should
  Scenario: Two connections keep their data apart
    Given an open connection
    Then the exchange includes:
      | dir | flags | seq | ack | len | with   |
      | in  | S     | 0   |     |     | conn 2 |
      | out | SA    | 0   | 1   |     | conn 2 |
      | in  | PA    | 1   |     | 20  | conn 2 |
      | out | A     |     | 21  |     | conn 2 |
      | in  | PA    | 1   |     | 10  |        |
      | out | A     |     | 11  |     |        |
