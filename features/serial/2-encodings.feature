@serial @in-process @elks:serial @must
Feature: sum, hd and uudecode on text that has been through a terminal
  Line ends and trailing spaces may change on the way. Anything else that is missing is an error.

  @id:encodings.output
  Scenario Outline: The output has the usual form (<case>)
    When I run "<command>" with the input "<input>"
    Then it prints "<output>"

    Examples:
      | case     | command    | input            | output                                                                       |
      | sum      | sum        | abc              | 16556     1\n                                                                |
      | hd       | hd         | 0123456789abcdef | 000000: 30 31 32 33 34 35 36 37  38 39 61 62 63 64 65 66  0123456789abcdef\n |
      | uuencode | uuencode a | Cat              | begin 644 a\n#0V%T\n`\nend\n                                                 |

  @id:encodings.repeats
  Scenario: hd writes a star for rows that repeat, and never ends in one
    When I run "hd" with the input "{64*x}"
    Then the output matches /\A000000: .*\n\*\n000030: .*\n\z/

  @id:encodings.tolerated
  Scenario Outline: Pasted text still decodes (<case>)
    When I run "<command>" with the input "<input>"
    Then it prints "<output>"

    Examples:
      | case           | command  | input                                              | output  |
      | hd-crlf        | hd -r    | $ hd a\\r\n000000: 61 20{43* }  a\\r\n             | a\\x20  |
      | hd-hex-letters | hd -r    | 000000: 61 62{43* }  ab\n                          | ab      |
      | uu-crlf        | uudecode | Hello\\r\nbegin 644 -\\r\n#0V%T\\r\n`\\r\nend\\r\n | Cat     |
      | uu-stripped    | uudecode | begin 644 /dev/stdout\n#0P\n\nend                  | C\\0\\0 |
      | uu-base64      | uudecode | begin-base64 644 -\nQ2F0\n====\n                   | Cat     |

  @id:encodings.refused
  Scenario Outline: Damaged text is refused, and leaves no file (<case>)
    Given the local file "a" holds "old"
    And the local file "out" is a link to "/elsewhere"
    And the local directory "work" exists
    When I run "<command>" with the input "<input>"
    Then the local file "a" now holds "old"
    And the local directory "/" now has "a work/"
    And it fails with "<message>"

    Examples:
      | case        | command  | input                                                                 | message                                 |
      | hd-cut      | hd -r    | 000000: 30 31 32 3                                                    | line 1: the row is damaged or cut short |
      | hd-row-lost | hd -r    | 000010: 30{46* }  0\n                                                 | the one for 000000 is missing           |
      | hd-star     | hd -r    | 000000: 78 78 78 78 78 78 78 78  78 78 78 78 78 78 78 78  {16*x}\n*\n | the dump ends in *                      |
      | hd-none     | hd -r    | Hello\n                                                               | there is no dump                        |
      | uu-cut      | uudecode | begin 644 a\n#0V%T\n                                                  | there is no end line                    |
      | uu-lost     | uudecode | begin 644 a\n#0V\n`\nend\n                                            | line 2: characters are missing          |
      | uu-none     | uudecode | Hello\n                                                               | there is no begin line                  |

  @id:encodings.names
  Scenario Outline: The name in the text cannot lead out of the directory (<case>)
    Given the machine's file "/root/in" holds "begin 4755 <name>\n#0V%T\n`\nend\n"
    And the machine's file "/root/link" is a link to "/tmp"
    And the machine boots
    When I type "uudecode in\n"
    Then the machine's directory "/tmp" now has ""
    And it says "this name leads out of the directory"

    Examples:
      | case     | name     |
      | parent   | ../tmp/a |
      | absolute | /tmp/a   |
      | link     | link/a   |
