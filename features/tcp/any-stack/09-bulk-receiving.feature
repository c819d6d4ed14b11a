@tcp @black-box @rfc9293:3.10.7.4 @must @harm:data-loss @after:tcp.any.data
Feature: Any stack as a receiver of much data
  An acknowledgment shows only what a stack claims to have. These scenarios compare the bytes that its program really reads, which an
  echo service sends back and an FTP server stores. Whatever the stack does not acknowledge is sent again in order.

  @id:tcp.any.receive @basic
  Scenario: The program reads the stream that was sent
    A TCP must give its program all the data that it has acknowledged, once and in order.

    Given a connection to a program that echoes
    When I send 8000 bytes
    Then the program has read exactly what the stack acknowledged

  @id:tcp.any.receive-sizes @after:tcp.any.receive
  Scenario Outline: The size of the segments makes no difference (<case>)
    A TCP must give its program the same stream, however that was cut into segments.

    Given a connection to a program that echoes
    When I send <bytes> bytes with "<style>"
    Then the program has read exactly what the stack acknowledged

    Examples:
      | case         | bytes | style              |
      | single-bytes | 24    | size 1             |
      | odd          | 4000  | size 333           |
      | one-push     | 3000  | size 200, one push |

  @id:tcp.any.receive-disorder @after:tcp.any.receive @after:tcp.any.data-gap @after:tcp.any.data-overlap @after:tcp.any.data-duplicate
  Scenario Outline: Segments that arrive <case> give the same stream
    A TCP must put the data in the order of its sequence numbers, and give each byte to its program once.

    Given a connection to a program that echoes
    When I send 3000 bytes with "size 150, <case>"
    Then the program has read exactly what the stack acknowledged

    Examples:
      | case         |
      | twice        |
      | reversed     |
      | shuffled     |
      | overlapping  |
      | repacketized |
      | scattered    |

  @id:tcp.any.receive-damaged @after:tcp.any.data-damaged @rfc9293:3.1 @must-3
  Scenario: Damaged segments leave no trace in the stream
    A receiver must check the checksum of every segment, before it copies any of its data.

    Given a connection to a program that echoes
    When I send 3000 bytes with "size 150, damaged"
    Then the program has read exactly what the stack acknowledged

  @id:tcp.any.receive-pieces @after:tcp.any.receive-disorder.reversed @after:tcp.any.receive-disorder.overlapping
  Scenario Outline: Early segments that overlap one another give the same stream (<case>)
    A TCP that holds segments beyond a gap must give each byte to its program once, however those segments overlap.

    Given a connection to a program that echoes
    When the exchange includes:
      | dir | flags | seq   | ack  | len      |
      | in  | PA    | 41    |      | 30       |
      | in  | PA    | <seq> |      | <len>    |
      | in  | PA    | 1     |      | <filler> |
      | out | A     |       | 21.. |          |
    And I send 150 bytes
    Then the program has read exactly what the stack acknowledged

    Examples:
      | case              | seq | len | filler |
      | same              | 41  | 30  | 40     |
      | inside            | 51  | 10  | 40     |
      | around            | 31  | 50  | 30     |
      | over-its-start    | 31  | 20  | 30     |
      | over-its-end      | 61  | 30  | 40     |
      | filler-reaches-in | 81  | 10  | 55     |
      | filler-covers-all | 81  | 10  | 100    |

  @id:tcp.any.receive-unwanted @after:tcp.any.data-without-ack @after:tcp.any.data-aliased.2-16 @after:tcp.any.receive-disorder.twice @after:tcp.any.receive
  Scenario Outline: Other bytes in a segment that is <case> never reach the program
    A TCP must drop the data of an unacceptable segment, and must not keep it for later.

    Given a connection to a program that echoes
    When the exchange includes:
      | dir | flags   | seq   | ack   | len | with    |
      | in  | PA      | 1     |       | 20  |         |
      | out | A       |       | 21    |     |         |
      | in  | <flags> | <seq> | <ack> | 20  | garbage |
    And I send 80 bytes with "size 10"
    Then the program has read exactly what the stack acknowledged

    Examples:
      | case                | flags | seq      | ack  |
      | old                 | PA    | 1        | next |
      | far ahead           | PA    | 16777247 | next |
      | without the ACK bit | P     | 21       | 0    |

  @id:tcp.any.receive-options @after:tcp.any.receive @after:tcp.any.data-option @rfc9293:3.1 @must-5
  Scenario: Options never reach the program
    The data of a segment starts where its data offset says, so a TCP must not give its program the options.

    Given a connection to a program that echoes
    When the exchange includes:
      | dir | flags | seq | ack | len | with                            |
      | in  | PA    | 1   |     | 20  | nop, nop, raw fd 06 41 42 43 44 |
      | out | A     |     | 21  |     |                                 |
    And I send 50 bytes
    Then the program has read exactly what the stack acknowledged

  @id:tcp.any.receive-wrap @after:tcp.any.gap-wrap.2-32 @after:tcp.any.gap-wrap.2-31 @after:tcp.any.receive @after:tcp.any.data-wrap.2-32 @after:tcp.any.overlap-wrap.2-32 @rfc9293:3.4
  Scenario Outline: The stream is the same across the wrap (<case>)
    All arithmetic on sequence numbers must be done modulo 2^32, also where a TCP sorts and trims segments.

    Given my initial sequence number is <start>
    And a connection to a program that echoes
    When I send 2000 bytes with "size 90, <style>"
    Then the program has read exactly what the stack acknowledged

    Examples:
      | case                | start      | style       |
      | in-order            | 4294967100 | in-order    |
      | reversed            | 4294967100 | reversed    |
      | overlapping         | 4294967100 | overlapping |
      | scattered           | 4294967100 | scattered   |
      | reversed-at-2^31    | 2147483450 | reversed    |
      | overlapping-at-2^31 | 2147483450 | overlapping |

  @id:tcp.any.receive-fin @after:tcp.any.receive @after:tcp.any.fin-data
  Scenario Outline: The data that comes with a FIN is read before the end of the stream (<case>)
    A TCP must give its program all the data before it signals that the connection is closing.

    Given a connection to a program that echoes
    When I send <bytes> bytes with "<style>, fin"
    Then the program has read exactly what the stack acknowledged

    Examples:
      | case        | bytes | style              |
      | one-segment | 40    | in-order           |
      | several     | 300   | size 100           |
      | fin-first   | 300   | size 100, reversed |

  @id:tcp.any.receive-long @after:tcp.any.receive @rfc9293:3.8
  Scenario: A stream of more than 64 KiB is read as it was sent
    A TCP must receive a stream of any length, also once its counters have passed 16 bits and its buffers have gone round.

    Given a connection to a program that echoes
    When I send 70000 bytes with "size 997"
    Then the program has read exactly what the stack acknowledged

  @id:tcp.any.receive-two @after:tcp.any.receive @after:tcp.any.two-connections @rfc9293:3.4.1
  Scenario: Two streams at once are not mixed up
    Each connection has a stream of its own, so a TCP must keep their early segments apart too.

    Given my initial sequence number is 100000000
    And a connection to a program that echoes
    And a second connection to a program that echoes
    When the exchange includes:
      | dir | flags | seq | ack | len | with   |
      | in  | PA    | 21  |     | 10  | conn 2 |
      | in  | PA    | 1   |     | 20  |        |
      | out | A     |     | 21  |     |        |
      | in  | PA    | 1   |     | 7   | conn 2 |
      | out | A     |     | 8   |     | conn 2 |
    And I send 3000 bytes with "size 150, reversed"
    Then the program has read exactly what the stack acknowledged

  @id:tcp.any.receive-window-returns @after:tcp.any.receive-long @after:tcp.any.receive @rfc9293:3.8.6 @harm:hang
  Scenario: The window keeps opening while the program reads
    A TCP must offer the room that its program has freed, or a long stream comes to a halt.

    Given a connection to a program that takes much data
    Then I send 70000 bytes

  @id:tcp.any.ack-pairs @rfc9293:3.8.6.3 @should @harm:cosmetic
  Scenario: Every second full segment is acknowledged without delay
    A receiver should send an ACK for at least every second full-sized segment, because the sender's pace depends on them.

    Given a connection to a program that takes much data
    And I send 30000 bytes
    Then the stack acknowledges two full segments at once
