@ftp-client @in-process @ftp1:commands @must
Feature: ftp opens and ends sessions
  ftp reads commands until it is told to stop or its input ends. Here they come from a script, and .netrc has the login.

  Background:
    Given the local file "/home/.netrc" holds "default login tester password secret"
    And the local file "/home/.netrc" has mode 600

  @id:client.session.open
  Scenario Outline: A session is opened and ended (<case>)
    When I run "ftp" with the input "<script>"
    Then its exit status is 0
    And the client sent "<commands>"

    Examples:
      | case        | script                                     | commands                            |
      | open        | open 10.0.2.15\npwd                        | USER tester\nPASS secret\nSYST\nPWD |
      | ftp         | ftp 10.0.2.15 21\npwd                      | SYST\nPWD                           |
      | close       | open 10.0.2.15\nclose\nopen 10.0.2.15      | QUIT\nUSER tester                   |
      | disconnect  | open 10.0.2.15\ndisconnect\nopen 10.0.2.15 | QUIT\nUSER tester                   |
      | bye         | open 10.0.2.15\nbye\npwd                   | SYST\nQUIT                          |
      | quit        | open 10.0.2.15\nquit\npwd                  | SYST\nQUIT                          |
      | exit        | open 10.0.2.15\nexit\npwd                  | SYST\nQUIT                          |
      | end-of-file | open 10.0.2.15                             | SYST\nQUIT                          |

  @id:client.session.mistakes
  Scenario Outline: A mistake is named, and fails a script (<case>)
    When I run "ftp" with the input "<script>"
    Then it fails with "<message>"

    Examples:
      | case          | script                         | message                                                 |
      | not-connected | pwd                            | Not connected.                                          |
      | twice         | open 10.0.2.15\nopen 10.0.2.15 | Already connected to 10.0.2.15, use close first.        |
      | refused       | open 10.0.2.15 22              | cannot connect to 10.0.2.15 port 22: Connection refused |
      | port          | open 10.0.2.15 99999           | 99999: a port is a number from 1 to 65535               |
      | unknown       | fetch a                        | ?Invalid command.                                       |
      | ambiguous     | re a                           | ?Ambiguous command.                                     |
      | too-few       | open 10.0.2.15\nget            | usage: get remote-file [local-file]                     |
      | too-many      | open 10.0.2.15\ncd a b         | usage: cd remote-directory                              |
      | long-line     | quote {9000*x}                 | a line is longer than 8192 bytes                        |
      | ipv6          | ipv6\nopen 10.0.2.15           | Address family not supported                            |

  @id:client.session.family
  Scenario Outline: <command> lets an IPv4 address through again
    When I run "ftp" with the input "ipv6\n<command>\nopen 10.0.2.15"
    Then the client sent "USER tester"

    Examples:
      | command |
      | ipv4    |
      | ipany   |

  @id:client.session.words
  Scenario Outline: Words are read as the manual says (<case>)
    When I run "ftp 10.0.2.15" with the input "<script>"
    Then the client sent "<commands>"

    Examples:
      | case         | script                            | commands   |
      | quotes       | mkdir \\"a b\\"                   | MKD a b    |
      | backslash    | mkdir a\\\\ b                     | MKD a b    |
      | abbreviation | mkd a                             | MKD a      |
      | stray-spaces | \\t mkdir  a \\t\n\n  pwd         | MKD a\nPWD |
      | crlf         | mkdir a\\r\npwd\\r\n              | MKD a\nPWD |
      | bom          | \\xEF\\xBB\\xBFmkdir a            | MKD a      |
      | utf-16       | \\xFF\\xFEp\\0w\\0d\\0\\r\\0\n\\0 | PWD        |

  @id:client.session.help
  Scenario Outline: Help comes from the table of commands (<case>)
    When I run "ftp" with the input "<script>"
    Then it says "<text>"

    Examples:
      | case     | script    | text                                                  |
      | help     | help      | Commands may be abbreviated.                          |
      | one      | help rena | rename remote-file remote-name\\trename a remote file |
      | question | ? lcd     | lcd [local-directory]                                 |

  @id:client.session.status
  Scenario: status shows the connection and the settings
    When I run "ftp 10.0.2.15" with the input "ntrans a b\nstatus"
    Then the output matches /^Connected to 10.0.2.15.\n(?s:.*)Type: binary(?s:.*)^Passive mode off(?s:.*)^Ntrans: \(in\) a \(out\) b$/

  Rule: gate logs in through a gateway, which is told the real host in the user's name

    Background:
      Given an FTP server on port 2121 plays:
        """
        conform-transcript 1
        < 220
        > USER tester@inside.example
        < 331
        > PASS secret
        < 230
        > SYST
        < 502
        """

    @id:client.gate.command
    Scenario: The command names the gateway
      When I run "ftp" with the input "gate 10.0.2.15 2121\nopen inside.example"
      Then the client kept to the transcript

    @id:client.gate.variables @ftp1:environment
    Scenario: FTPSERVER and FTPSERVERPORT name it for gate-ftp
      Given the variable FTPSERVER is "10.0.2.15"
      And the variable FTPSERVERPORT is "2121"
      When I run "gate-ftp inside.example"
      Then the client kept to the transcript

    @id:client.gate.toggle @ftp1:environment
    Scenario: The bare command turns on the gateway that the variables name
      Given the variable FTPSERVER is "10.0.2.15"
      And the variable FTPSERVERPORT is "2121"
      When I run "ftp" with the input "gate\nopen inside.example"
      Then the client kept to the transcript

    @id:client.gate.unset
    Scenario: Without a gateway the mode stays off
      When I run "ftp" with the input "gate"
      Then it fails with "no gate-ftp server defined"
