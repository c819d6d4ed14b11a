@serial @in-process @elks:serial @interop
Feature: Files cross a serial line whole, by XMODEM, YMODEM, ZMODEM or Kermit
  You start one program at the machine's prompt, and your terminal program starts its counterpart on the host. Afterwards the terminal
  works as before. The guides promise these protocols but do not define them, so the measure here is what lrzsz and G-Kermit do.

  Background:
    Given a terminal is on the serial line
    And the machine boots with "console=ttyS0,57600"
    And I am at that terminal

  @id:transfer.in
  Scenario Outline: The machine receives a binary file (<case>)
    Given the local file "a" holds 12800 random bytes
    When I type "<receive>\n"
    And I run "<send>" on the serial line
    Then its exit status is 0
    And the machine's terminal is restored
    And the machine's file "/root/a" is the same as the local file "a"

    Examples:
      | case          | send                 | receive         |
      | checksum      | sx a                 | rx a            |
      | crc           | sx a                 | rx -c a         |
      | 1k            | sx -k a              | rx -c a         |
      | ymodem        | sb a                 | rb              |
      | zmodem        | sz a                 | rz              |
      | crc-16        | sz --16-bit-crc a    | rz              |
      | escaped       | sz a                 | rz -e           |
      | window        | sz -w 512 a          | rz              |
      | frames        | sz --framelen=2000 a | rz              |
      | by-flag       | sz --ymodem a        | rx --ymodem     |
      | kermit        | kermit -s a          | kermit -r       |
      | short-packets | kermit -s a          | kermit -e 40 -r |

  @id:transfer.out
  Scenario Outline: The machine sends a batch, with an empty file in it (<case>)
    Given the machine's file "/root/README" holds 5001 random bytes
    And the machine's file "/root/empty" holds ""
    And the machine's file "/root/last" holds "ends in Ctrl-Z\x1A"
    When I type "<send> README empty last\n"
    And I run "<receive>" on the serial line
    Then the local file "README" is the same as the machine's file "/root/README"
    And the local file "empty" now holds ""
    And the local file "last" now holds "ends in Ctrl-Z\x1A"

    Examples:
      | case   | send      | receive   |
      | ymodem | sb -k     | rb        |
      | zmodem | sz        | rz        |
      | kermit | kermit -s | kermit -r |

  @id:transfer.clean-prompt
  Scenario Outline: No byte of the protocol is left for the shell (<case>)
    Given the machine's file "/root/a" holds "x"
    When I type "<send> a; cat > rest\n"
    And I run "<receive>" on the serial line
    And I type "typed\n\x04"
    Then the machine's file "/root/rest" now holds "typed\n"

    Examples:
      | case   | send      | receive   |
      | zmodem | sz        | rz        |
      | kermit | kermit -s | kermit -r |

  @id:transfer.facts
  Scenario Outline: A file keeps its time and its permissions (<case>)
    Given the local file "a" holds "x"
    And the local file "a" dates from 1988-10-14
    And the local file "a" has mode 751
    When I type "<receive>\n"
    And I run "<send> a" on the serial line
    Then the machine's file "/root/a" now dates from 1988-10-14
    And the machine's file "/root/a" now has mode 751

    Examples:
      | case   | send | receive |
      | ymodem | sb   | rb      |
      | zmodem | sz   | rz      |

  @id:transfer.padding
  Scenario: XMODEM sends no size, so the last block is filled with Ctrl-Z
    Given the local file "a" holds "abc"
    When I type "rx a\n"
    And I run "sx a" on the serial line
    Then the machine's file "/root/a" now holds "abc{125*\x1A}"

  @id:transfer.text
  Scenario Outline: Text has CR LF on the way and LF on the disk (<case>)
    Given the local file "a" holds "<before>"
    When I type "<receive>\n"
    And I run "<send> a" on the serial line
    Then the machine's file "/root/a" now holds "<after>"

    Examples:
      | case   | send       | receive   | before     | after      |
      | xmodem | sx -a      | rx -a a   | 1\n2\r3\n  | 1\n2\r3\n  |
      | ymodem | sb -a      | rb        | 1\n2\n     | 1\r\n2\r\n |
      | zmodem | sz -a      | rz        | 1\r\n2\r\n | 1\n2\n     |
      | kermit | kermit -Ts | kermit -r | 1\r\n2\n   | 1\n2\n     |

  @id:transfer.autostart
  Scenario: sz starts rz at a shell's prompt
    Given the local file "a" holds "unasked"
    When I run "sz a" on the serial line
    Then the machine's file "/root/a" now holds "unasked"

  @id:transfer.device
  Scenario Outline: A program at the console takes the line from the login on it (<case>)
    Given the local file "a" holds 3000 random bytes
    And I am at the machine's console
    When I type "<receive>\n" and leave it running
    And I run "sb a" on the serial line
    Then the machine's file "/root/a" is the same as the local file "a"

    Examples:
      | case       | receive                             |
      | named      | rb --device /dev/ttyS0 --baud 19200 |
      | redirected | rb < /dev/ttyS0 > /dev/ttyS0        |

  @id:transfer.progress
  Scenario: Progress is shown where it cannot get into the transfer
    Given the local file "a" holds 20000 bytes of text
    When I type "rz\n"
    And I run "sz -v a" on the serial line
    Then it says " of 20000 bytes (5"
    And it says "sz: a: 20000 bytes sent"
    When I type "\n"
    Then it does not say "%"

  @id:transfer.rate
  Scenario: ZMODEM carries text at 95% of the line's 5760 bytes a second, from start to exit
    Given the local file "a" holds 109440 bytes of text
    When I type "rz\n"
    And I note the time
    And I run "sz a" on the serial line
    Then less than 20 seconds have passed
    And the machine's file "/root/a" is the same as the local file "a"

  @id:transfer.seven-bits
  Scenario Outline: Kermit prefixes the eighth bit if either side knows that the line has only seven (<case>)
    Given the local file "a" holds 3000 random bytes
    And the serial line carries only seven bits
    When I type "kermit <receiver> -r\n"
    And I run "kermit <sender> -s a" on the serial line
    Then the machine's file "/root/a" is the same as the local file "a"

    Examples:
      | case     | sender  | receiver |
      | sender   | -p even | -i       |
      | receiver | -i      | -p s     |

  @id:transfer.runs
  Scenario: Kermit shortens a run of one byte
    Given the local file "a" holds "{20000*\x00}"
    When I type "kermit -r\n"
    And I run "kermit -s a" on the serial line
    Then the machine's file "/root/a" is the same as the local file "a"
    And the serial line has carried fewer than 2000 bytes

  Rule: A received name stays in the directory, and takes no file's place unasked

    Background:
      Given the local file "/etc/a" holds "new"

    @id:transfer.name
    Scenario Outline: Only the last part of a name counts (<case>)
      When I type "<receive>\n"
      And I run "<send>" on the serial line
      Then the machine's file "/root/a" now holds "new"
      And the machine's directory "/etc" now has "hosts net.cfg profile"

      Examples:
        | case        | send                               | receive   |
        | absolute    | sb -f /etc/a                       | rb        |
        | upwards     | sz -f ../etc/a                     | rz        |
        | backslashes | kermit -s /etc/a -a ..\x5Cetc\x5Ca | kermit -r |

    @id:transfer.bad-name
    Scenario Outline: A name that is none is refused (<case>)
      When I type "kermit -r\n"
      And I run "kermit -s /etc/a -a <name>" on the serial line
      Then it fails with "the other side says: the file cannot have that name here"
      And the machine's directory "/root" now has ""

      Examples:
        | case    | name     |
        | parent  | ..       |
        | control | a\x1B[2J |

    @id:transfer.link
    Scenario: A symbolic link is not followed
      Given the machine's file "/root/a" is a link to "/etc/profile"
      When I type "rz -y\n"
      And I run "sz /etc/a" on the serial line
      Then it fails with "a: skipped"
      And the machine's file "/etc/profile" now holds "#export QEMU=1\n"

    @id:transfer.taken
    Scenario Outline: The flags decide what happens when a name is taken (<case>)
      Given the machine's file "/root/a" holds "old"
      And the machine's file "/root/a" dates from <day>
      And the local file "/etc/a" dates from 1990-01-01
      When I type "<receive>\n"
      And I run "<send> /etc/a" on the serial line
      Then its exit status is <status>
      And the machine's directory "/root" now has "<names>"
      And the machine's file "/root/a" now holds "<content>"

      Examples:
        | case      | send      | receive    | day        | status | names   | content |
        | refused   | sz        | rz         | 1980-01-01 | 1      | a       | old     |
        | ymodem    | sb        | rb         | 1980-01-01 | 1      | a       | old     |
        | overwrite | sz        | rz -y      | 1980-01-01 | 0      | a       | new     |
        | by-sender | sz -y     | rz         | 1980-01-01 | 0      | a       | new     |
        | protected | sz -y     | rz -p      | 1980-01-01 | 1      | a       | old     |
        | append    | sz -+     | rz         | 1980-01-01 | 0      | a       | oldnew  |
        | rename    | sb        | rb -E      | 1980-01-01 | 0      | a a.0   | old     |
        | newer     | sz -n     | rz         | 1980-01-01 | 0      | a       | new     |
        | older     | sz -n     | rz         | 2000-01-01 | 0      | a       | old     |
        | backup    | kermit -s | kermit -r  | 1980-01-01 | 0      | a a.~1~ | new     |
        | writeover | kermit -s | kermit -wr | 1980-01-01 | 0      | a       | new     |
