@tcp @black-box @rfc9293:3.6 @must @harm:hang @after:tcp.any.fin
Feature: Any stack closing first or last
  Where a step says that the stack has closed, its FIN has the number 1 and is not yet acknowledged, and our next number is 1 too.

  @id:tcp.any.close @basic @harm:data-loss
  Scenario: All that the program wrote comes before the FIN
    Closing implies that all queued data is sent, so a TCP must send its FIN only behind that data.

    Given a connection on which the stack sends its data and then closes
    Then I receive everything up to its FIN

  @id:tcp.any.close-slowly @after:tcp.any.close @after:tcp.any.fin-after-data @harm:data-loss
  Scenario: Data that the window held back is still sent after the program has closed
    A TCP must queue a close until all the data before it has been sent.

    Given my window is 0
    And a connection on which the stack sends its data and then closes
    When I answer its probes for 1 second
    And I open my window
    Then I receive everything up to its FIN

  @id:tcp.any.close-loss @after:tcp.any.close @after:tcp.any.send-resent @after:tcp.any.greeting-resent @harm:data-loss
  Scenario: The last data is resent after the program has closed
    A TCP must retransmit all segments up to and including its FIN until they are acknowledged.

    Given a connection on which the stack sends its data and then closes
    Then I receive everything up to its FIN with "lose last"

  @id:tcp.any.close-fin-resent @after:tcp.any.fin-resent @after:tcp.any.send-resent
  Scenario: The FIN of a stack that closes first is resent
    A TCP must retransmit its FIN until it is acknowledged. An ACK for the data before it is not enough.

    Given a connection that the stack has closed first
    Then the exchange includes:
      | time   | dir | flags | seq | ack |
      |        | in  | A     | 1   | 1   |
      | +0..15 | out | FA    |     |     |

  @id:tcp.any.close-acknowledged @after:tcp.any.greeting-acknowledged @should @harm:cosmetic
  Scenario: A FIN that is acknowledged is not resent
    A TCP should take its FIN off the retransmission queue once that is acknowledged.

    Given a connection that the stack has closed first
    Then the exchange includes:
      | time | dir   | flags | seq | ack |
      |      | in    | A     | 1   | 2   |
      | +0.1 | in    | A     | 1   | 2   |
      | +2   | never | F     |     |     |
      |      | in    | FA    | 1   | 2   |
      |      | out   | A     |     | 2   |
      |      | or    | R     |     |     |

  @id:tcp.any.close-then-mine @after:tcp.any.close @rfc9293:3.10.7.4
  Scenario Outline: Our FIN is acknowledged after the stack's own (<case>)
    A TCP that has closed its side must still acknowledge the FIN of its peer, whether or not its own is acknowledged by then.

    Given a connection that the stack has closed first
    Then the exchange includes:
      | time | dir | flags | seq | ack      |
      |      | in  | A     | 1   | <first>  |
      | +0.2 | in  | FA    | 1   | <second> |
      |      | out | A     |     | 2        |

    Examples:
      | case          | first | second |
      | after-the-ack | 2     | 2      |
      | with-the-ack  | 1     | 2      |
      | simultaneous  | 1     | 1      |

  @id:tcp.any.closing-resends @after:tcp.any.close-then-mine.simultaneous @after:tcp.any.close-fin-resent @after:tcp.any.fin-resent
  Scenario: After a simultaneous close the stack still resends its FIN
    A TCP must retransmit its FIN until it is acknowledged, also when the FIN of its peer has crossed it.

    Given a connection that the stack has closed first
    And the exchange includes:
      | dir | flags | seq | ack |
      | in  | FA    | 1   | 1   |
      | out | A     |     | 2   |
    Then the exchange includes:
      | time   | dir | flags | seq | ack |
      | +0.1   | in  | A     | 2   | 1   |
      | +0..15 | out | FA    |     |     |

  @id:tcp.any.time-wait @alone @after:tcp.any.close-then-mine.after-the-ack @after:tcp.any.fin-duplicate @rfc9293:3.6.1 @must-13
  Scenario: A stack that closed first acknowledges our FIN again
    The side that closes first must linger in TIME-WAIT, so that it can acknowledge the FIN again if its last ACK was lost.

    Given a connection that the stack has closed first
    And the exchange includes:
      | dir | flags | seq | ack |
      | in  | FA    | 1   | 2   |
      | out | A     |     | 2   |
    Then the exchange includes:
      | time | dir | flags | seq | ack |
      | +1   | in  | FA    | 1   | 2   |
      |      | out | A     |     | 2   |

  @id:tcp.any.time-wait-old-syn @after:tcp.any.time-wait @rfc9293:3.6.1 @must-13 @harm:data-loss
  Scenario: An old SYN does not open a connection that is in TIME-WAIT
    TIME-WAIT must keep old duplicates from a new connection. Only a SYN with a higher sequence number may reopen it.

    Given a connection that the stack has closed first
    And the exchange includes:
      | dir | flags | seq | ack |
      | in  | FA    | 1   | 2   |
      | out | A     |     | 2   |
    Then the exchange includes:
      | time | dir   | flags | seq   | with     |
      | +0.1 | in    | S     | -5000 | mss 1000 |
      |      | never | S     |       |          |
    And the stack still accepts connections

  @id:tcp.any.data-after-close @rfc9293:3.6.1 @should @harm:data-loss
  Scenario: Data for a program that has closed is answered with a reset
    A TCP should send a reset for data that its program can no longer read, to show that it was lost. A program that has only shut down
    its sending side and reads on for more than six seconds gets this warning too.

    Given a connection that the stack has closed first
    Then the stack stops acknowledging data that nobody reads

  @id:tcp.any.last-ack @after:tcp.any.fin-resent @after:tcp.any.listen-ack @rfc9293:3.10.7.4
  Scenario: The ACK for the last FIN ends the connection
    A TCP that has closed last must delete the connection once its FIN is acknowledged, so that the ports can be used again.

    Given a connection that the stack has closed after me
    Then the exchange includes:
      | time | dir | flags | seq    | ack    | with     |
      |      | in  | A     | 1      | 2      |          |
      | +0.6 | in  | S     | 100000 |        | mss 1000 |
      |      | out | SA    |        | 100001 |          |

  @id:tcp.any.last-ack-old @after:tcp.any.fin-resent @rfc9293:3.10.7.4
  Scenario: An ACK that does not cover the last FIN does not end the connection
    A TCP that has closed last must wait for the acknowledgment of its FIN, and not take any ACK for it.

    Given a connection that the stack has closed after me
    Then the exchange includes:
      | time   | dir | flags | seq | ack |
      |        | in  | A     | 1   | 1   |
      | +0..15 | out | FA    |     |     |

  @id:tcp.any.half-close @after:tcp.any.fin-after-data @after:tcp.any.receive-fin.several @rfc9293:3.6.1 @harm:data-loss
  Scenario: What the stack had not yet sent still comes after our FIN
    The two directions close independently, so a TCP must deliver its queued data after it has received a FIN.

    Given my window is 0
    And a connection to a program that echoes
    When I send 200 bytes
    And I close my side
    Then the program has read exactly what the stack acknowledged

  @id:tcp.any.half-close-loss @after:tcp.any.half-close @after:tcp.any.send-resent @rfc9293:3.6.1 @harm:data-loss
  Scenario: Data that is lost after our FIN is resent
    A TCP must go on retransmitting its data after it has received a FIN.

    Given a connection to a program that echoes
    And the exchange includes:
      | time | dir | flags | seq | ack | len |
      |      | in  | PA    | 1   | 1   | 100 |
      |      | out | A     |     | 101 |     |
      | +0.1 | in  | FA    | 101 | 1   |     |
      |      | out | A     |     | 102 |     |
    When all that the stack has sent is lost
    Then the program has read exactly what the stack acknowledged
