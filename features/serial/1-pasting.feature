@serial @in-process @elks:serial @must
Feature: Files are pasted down a serial line
  Each byte costs the machine an interrupt and some work, and echoing it costs more. What comes faster than that fills a small buffer
  and is then lost.

  Background:
    Given the local file "text" holds 6000 bytes of text
    And a terminal is on the serial line

  @id:serial.paste
  Scenario Outline: At 9600 baud the copy on a <cpu> <result> whole (<case>)
    Given the machine is a <cpu>
    And the machine boots
    And I am at that terminal
    When I type "<command>\n"
    And I paste the local file "text"
    And I type "\x04\x04"
    Then the machine's file "/root/filename" <result> the same as the local file "text"

    Examples:
      | case        | cpu    | command                             | result |
      | fast-enough | 386/20 | cat > filename                      | is     |
      | echo        | PC/XT  | cat > filename                      | is not |
      | raw         | PC/XT  | stty raw; cat > filename; stty -raw | is     |

  @id:serial.device
  Scenario: A program at the console reads the line as /dev/ttyS0
    Given the machine boots
    When I type "sercat /dev/ttyS0 > copy\n" and leave it running
    And I paste the local file "text"
    Then the machine's file "/root/copy" is the same as the local file "text"

  @id:serial.device-out
  Scenario: It writes to the line, and sets its speed
    Given the machine boots
    When I type "echo hello > /dev/ttyS0; stty 1200 < /dev/ttyS0\n"
    And I am at that terminal
    And I type "stty\n"
    Then it says "hello\nstty\nspeed 1200 baud"

  Rule: On a PC/XT

    Background:
      Given the machine is a PC/XT
      And the local file "binary" holds 1500 random bytes
      And the local file "binary" has mode 751
      And the machine boots
      And I am at a terminal

    @id:serial.sercat
    Scenario Outline: sercat takes a paste whole, Ctrl-D and Ctrl-C amid it too (<file>)
      Given I am at that terminal
      When I type "sercat > copy\n"
      And I paste the local file "<file>"
      And I type "\x04echo back\n"
      Then it says "# echo back\nback\n"
      And the machine's file "/root/copy" is the same as the local file "<file>"

      Examples:
        | file   |
        | text   |
        | binary |

    @id:serial.sum
    Scenario: sum shows that a copy is right, and one more newline that it is not
      When I type "sum < text\n"
      Then the output matches /^(?<sum>\d{5} +6)$/
      When I am at that terminal
      And I type "sercat > copy\n"
      And I paste the local file "text"
      And I type "\x04sum < copy; echo >> copy; sum < copy\n"
      Then the output matches /^{sum}\n(?!{sum})\d{5} +6$/

    @id:serial.binary
    Scenario Outline: A binary file crosses as text (<case>)
      When I type "<encode> > encoded\n"
      And I am at that terminal
      And I type "stty raw; cat > inputfile; stty -raw\n"
      And I paste the local file "encoded"
      And I type "\x04<decode>\n"
      Then the machine's file "/root/newname" is the same as the local file "binary"
      And the machine's file "/root/newname" now has mode <mode>

      Examples:
        | case     | encode                    | decode                      | mode |
        | hd       | hd binary                 | hd -r < inputfile > newname | 644  |
        | uuencode | uuencode newname < binary | uudecode < inputfile        | 644  |
        | mode     | uuencode binary newname   | uudecode inputfile          | 751  |

    @id:serial.outbound
    Scenario: Text from the machine arrives whole, at the line's speed
      Given the machine's file "/root/a" holds "{4800*x}"
      And I am at that terminal
      And I note the time
      When I type "cat a\n"
      Then it says "\n{4800*x}# "
      And at least 5 seconds have passed
      And less than 6 seconds have passed
