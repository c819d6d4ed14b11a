@serial @in-process @elks:serial @interop
Feature: On a bad line a transfer recovers, or fails and says why
  Whatever happens, the file that was there before is either whole or has been replaced by the whole new one.

  Background:
    Given a terminal is on the serial line
    And the local file "a" holds 20480 random bytes
    And the machine's file "/root/a" holds "old"
    And the machine boots with "console=ttyS0,57600"
    And I am at that terminal

  @id:transfer.noise
  Scenario Outline: Damaged blocks are sent again (<case>)
    When I type "<receive>\n"
    And the serial line damages one byte in 1500
    And I run "<send> a" on the serial line
    Then the machine's file "/root/a" is the same as the local file "a"
    And the serial line has damaged at least 4 bytes

    Examples:
      | case   | send      | receive   |
      | xmodem | sx        | rx -c a   |
      | ymodem | sb -k     | rb -y     |
      | zmodem | sz        | rz -y     |
      | kermit | kermit -s | kermit -r |

  @id:transfer.block
  Scenario Outline: The file is whole although the line <fault> (<case>)
    Given the serial line <fault>
    When I type "<receive>\n"
    And I run "<send> a" on the serial line
    Then its exit status is 0
    And the machine's file "/root/a" is the same as the local file "a"

    Examples:
      | case              | send      | receive   | fault                          |
      | xmodem-lost       | sx        | rx a      | loses block 3 of the host      |
      | xmodem-repeated   | sx        | rx a      | repeats block 3 of the host    |
      | xmodem-cut        | sx        | rx a      | cuts short block 3 of the host |
      | xmodem-ack        | sx        | rx a      | loses answer 5 of the machine  |
      | xmodem-end        | sx        | rx a      | loses answer 1 of the host     |
      | ymodem-header     | sb        | rb -y     | loses block 1 of the host      |
      | ymodem-header-ack | sb        | rb -y     | loses answer 3 of the machine  |
      | zmodem-cut        | sz        | rz -y     | cuts short block 3 of the host |
      | zmodem-offer      | sz        | rz -y     | loses answer 2 of the host     |
      | zmodem-position   | sz        | rz -y     | loses answer 3 of the machine  |
      | zmodem-last       | sz        | rz -y     | loses block 20 of the host     |
      | kermit-lost       | kermit -s | kermit -r | loses block 3 of the host      |
      | kermit-repeated   | kermit -s | kermit -r | repeats block 3 of the host    |
      | kermit-cut        | kermit -s | kermit -r | cuts short block 3 of the host |
      | kermit-ack        | kermit -s | kermit -r | loses answer 5 of the machine  |

  @id:transfer.subpacket
  Scenario Outline: ZMODEM cannot undo it when the line <how> a whole subpacket, but the sender notices
    Given the serial line <how> block 3 of the host
    When I type "rz -y\n"
    And I run "sz a" on the serial line
    Then it fails with "the receiver has miscounted"
    And the machine's terminal is restored
    And the machine's file "/root/a" now holds "old"

    Examples:
      | case     | how     |
      | lost     | loses   |
      | repeated | repeats |

  @id:transfer.timeout
  Scenario Outline: When the line breaks, both sides give up (<case>)
    Given the serial line breaks after 9000 bytes
    When I type "<receive> 2> errors; echo $? >> errors\n"
    And I run "<send> a" on the serial line
    Then it fails with "a: no answer came for"
    And the machine's terminal is restored
    And the machine's file "/root/a" now holds "old"
    When the serial line is mended
    And I type "cat errors\n"
    Then the output matches /a: no answer came for 100 seconds\n(.*\n)?1\n/

    Examples:
      | case   | send      | receive   |
      | xmodem | sx        | rx a      |
      | ymodem | sb        | rb -y     |
      | zmodem | sz        | rz -y     |
      | kermit | kermit -s | kermit -r |

  @id:transfer.interrupt
  Scenario Outline: A sender that is interrupted tells the receiver (<case>)
    When I type "<receive> 2> errors\n"
    And I note the time
    And I run "<send> a" on the serial line, and interrupt it after 5 seconds
    Then its exit status is 130
    And the machine's terminal is restored
    And less than 10 seconds have passed
    And the machine's file "/root/a" now holds "old"
    And the machine's directory "/root" now has "<names>"
    When I type "cat errors\n"
    Then it says "<reason>"

    Examples:
      | case   | send      | receive                | names                  | reason                             |
      | xmodem | sx        | rx a                   | a errors               | the other side cancelled           |
      | zmodem | sz        | stty 19200; rz -y      | a a.zmodem-part errors | the other side cancelled           |
      | kermit | kermit -s | stty 19200; kermit -r  | a errors               | says: the transfer was interrupted |
      | keep   | kermit -s | stty 19200; kermit -Kr | a a.kermit-part errors | are in a.kermit-part               |

  @id:transfer.keys
  Scenario Outline: Keys cancel a program that waits (<case>)
    When I type "<program>\n<keys>"
    Then the machine's terminal is restored
    When I type "echo $?\n"
    Then it says "the other side cancelled the transfer\n# echo $?\n1\n"
    And the machine's file "/root/a" now holds "old"

    Examples:
      | case   | program   | keys                 |
      | rx     | rx a      | \x18\x18             |
      | sb     | sb a      | \x18\x18             |
      | rz     | rz        | \x18\x18\x18\x18\x18 |
      | kermit | kermit -r | \x03\x03\x03         |

  @id:transfer.resume
  Scenario: ZMODEM goes on where a broken transfer stopped
    Given the serial line breaks after 16000 bytes
    When I type "rz -y\n"
    And I run "sz a" on the serial line
    Then the machine's terminal is restored
    When the serial line is mended
    And I type "rz -y\n"
    And I run "sz -rv a" on the serial line
    Then it says "20480 bytes sent, resumed at 15"
    And the machine's file "/root/a" is the same as the local file "a"
    And the machine's directory "/root" now has "a"

  @id:transfer.resume-check
  Scenario Outline: It goes on from a shorter file only if that is the start of the new one (<case>)
    Given the local file "a" holds "<new>"
    When I type "rz -r\n"
    And I run "sz -v a" on the serial line
    Then it says "<message>"
    And the machine's file "/root/a" now holds "<content>"

    Examples:
      | case  | new   | message      | content |
      | same  | older | resumed at 3 | older   |
      | other | newer | skipped      | old     |
