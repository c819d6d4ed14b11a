@ftp-client @in-process @ftp1:commands @must
Feature: ftp has macros
  macdef takes lines up to an empty one, and $ runs them with arguments.

  Background:
    Given the local file "/home/.netrc" holds "default login tester password secret"
    And the local file "/home/.netrc" has mode 600

  @id:client.macro.run
  Scenario Outline: A macro runs (<case>)
    When I run "ftp 10.0.2.15" with the input "macdef m\n<body>\n\n<call>"
    Then the client sent "<commands>"

    Examples:
      | case            | body               | call          | commands                   |
      | arguments       | mkdir $2\nmkdir $1 | $ m a b       | MKD b\nMKD a               |
      | no-space        | mkdir $1           | $m a          | SYST\nMKD a                |
      | loop            | mkdir $i\ncd $i    | $ m a b       | MKD a\nCWD a\nMKD b\nCWD b |
      | escape          | mkdir \\\\$1       | $ m a         | MKD $1                     |
      | spaces          | mkdir $1           | $ m \\"a b\\" | MKD a b                    |
      | unglobbed       | mkdir $1           | $ m h*        | MKD h*                     |
      | after-a-mistake | nonsense\npwd      | $ m           | SYST\nPWD                  |

  @id:client.macro.limits
  Scenario Outline: A macro is refused (<case>)
    When I run "ftp 10.0.2.15" with the input "<script>"
    Then it fails with "<message>"

    Examples:
      | case    | script                      | message                              |
      | closed  | macdef m\npwd\n\nclose\n$ m | 'm' macro not found.                 |
      | long    | macdef m\n{4096*x}\n\n      | 4096 characters exceeded             |
      | endless | macdef m\n$ m\n$ m\n\n$ m   | Macros are nested more than 16 deep. |

  @id:client.macro.count
  Scenario: There can be sixteen
    When I run "ftp" with the input "macdef m1\n\nmacdef m2\n\nmacdef m3\n\nmacdef m4\n\nmacdef m5\n\nmacdef m6\n\nmacdef m7\n\nmacdef m8\n\nmacdef m9\n\nmacdef m10\n\nmacdef m11\n\nmacdef m12\n\nmacdef m13\n\nmacdef m14\n\nmacdef m15\n\nmacdef m16\n\nmacdef m17\n\n$ m16\n$ m17"
    Then it fails with "Limit of 16 macros have already been defined.\n'm17' macro not found."
