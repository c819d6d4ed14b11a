@ftp-client @in-process @elks:ftp-client @must
Feature: ftp in the dialect of ELKS and TLVC
  It has few commands, which three letters name, and one debug level in place of verbose. It is passive, and reads no .netrc.

  Background:
    Given the remote files "a" and "b" hold their names
    And the local files "x" and "y" hold their names

  @id:client.elks.login
  Scenario: The guide's login
    Given I am at a terminal
    When I type "ftp --dialect elks\nopen 10.0.2.15\ntester\nsecret\n"
    Then it says:
      """
      ftp> open 10.0.2.15
      Connected to 10.0.2.15.
      220 conform FTP server ready.
      Name (10.0.2.15:ftp): tester
      Password:
      230 Logged in.
      Remote system is Unix/Linux, using binary mode
      ftp>
      """

  @id:client.elks.login-failed
  Scenario: The guide's failed login, where -u gives the usual name
    Given I am at a terminal
    When I type "ftp --dialect elks -u myusername 10.0.2.15 21\n\nwrong\n"
    Then it says "Name (10.0.2.15:myusername): \nPassword:\n530 Login incorrect.\nLogin failed: 530 Login incorrect.\nftp> "

  @id:client.elks.interrupt
  Scenario: Ctrl-C ends the program
    Given I am at a terminal
    When I type "ftp --dialect elks\n\x03echo $?\n"
    Then it says "# echo $?\n1\n"

  @id:client.elks.commands
  Scenario Outline: The command <case> answers in ELKS's words
    When I run "ftp --dialect elks -u tester -p secret 10.0.2.15" with the input "<script>"
    Then it says "<text>"

    Examples:
      | case        | script                | text                                                                  |
      | directory   | directory             | 12:00 b\n226                                                          |
      | dir         | dir . saved           | Listing saved in saved                                                |
      | ls          | ls a                  | 12:00 a\n226                                                          |
      | get         | get a c\n!cat c       | remote: a, local: c\n227                                              |
      | put         | put x                 | local: x, remote: x                                                   |
      | mget        | mget *\ny\n\n         | mget: 2 files transferred.                                            |
      | mput        | mput *\nn\ny          | mput y (y/n/q):                                                       |
      | mkdir       | mkdir d\ncd d\npwd    | 257 \\"/d\\" is                                                       |
      | delete      | delete b\ndel a\nls a | 550                                                                   |
      | bin         | asc\nbin              | Type is ascii.\nType is binary.                                       |
      | ascii       | ascii\ntype           | Using ascii mode to transfer files.                                   |
      | prompt      | prompt                | Interactive mode off.                                                 |
      | passive     | passive               | Passive mode off.                                                     |
      | glob        | glob                  | Globbing off.                                                         |
      | verbose     | verbose\ndebug        | Verbose mode off.\nDebug is off.                                      |
      | debug       | debug 2\npwd          | Debug is on (2).\n---> PWD                                            |
      | debug-limit | debug 5               | 5: not a number from 0 to 4.                                          |
      | lcd         | lcd /                 | Local directory: /                                                    |
      | close       | close\npwd            | Closing: 221 Goodbye.\nNot connected.                                 |
      | open        | close\nopen 10.0.2.15 | Goodbye.\nConnected to 10.0.2.15.                                     |
      | bye         | bye\nhelp             | Closing: 221 Goodbye.\n                                               |
      | quit        | quit                  | Closing: 221 Goodbye.\n                                               |
      | status      | status                | Connected to 10.0.2.15 [port 21] as user tester\nRemote system: UNIX  |
      | site        | site idle 60          | 200 Idle time set to 60 seconds.                                      |
      | delay       | delay 900             | Delay between MPUT files is 900ms                                     |
      | help        | help                  | directory:\\tList remote directory\nls:\\tList remote directory\nget: |
      | question    | ?                     | passive:\\tToggle passive/active mode                                 |
      | two-letters | ge a                  | No such command.                                                      |
      | absent      | rmdir d               | No such command.                                                      |
      | parameter   | get                   | Command needs parameter.                                              |

  @id:client.elks.flags
  Scenario Outline: The flag <case> shows in the status
    When I run "ftp --dialect elks <flags>" with the input "status"
    Then it says "<text>"

    Examples:
      | case    | flags          | text                       |
      | big-a   | -A             | Transfer mode: active      |
      | big-p   | -A -P          | Transfer mode: passive     |
      | i       | -i             | Multifile prompting is off |
      | d       | -d             | Debug level: 2             |
      | d-most  | -d -d -d -d -d | Debug level: 4             |
      | d-digit | -d 0           | Debug level: 0             |
      | v       | -d -v          | Debug level: 1             |
      | n       | -n 10.0.2.15   | Not connected.             |
      | unknown | -x             | Error in arguments.        |

  @id:client.elks.quiet
  Scenario: At debug level 0 a transfer shows no replies
    When I run "ftp --dialect elks -d 0 -u tester -p secret 10.0.2.15" with the input "get a"
    Then it says "remote: a, local: a\nClosing"

  @id:client.elks.type
  Scenario: TYPE is sent only when a transfer needs it
    When I run "ftp --dialect elks -u tester -p secret 10.0.2.15" with the input "ascii\nbin\nget a\nget b"
    Then the client sent "SYST\nTYPE I\nPASV\nRETR a\nPASV\nRETR b"

  @id:client.elks.qemu @elks:qemu
  Scenario Outline: In QEMU mode a transfer must be passive (<case>)
    Given the variable QEMU is "<variable>"
    When I run "ftp --dialect elks <flags> -u tester -p secret 10.0.2.15" with the input "get a"
    Then it says "QEMU set to 1"
    And it fails with "Active mode is not supported in QEMU, use passive mode."

    Examples:
      | case     | variable | flags |
      | q        |          | -qA   |
      | variable | 1        | -A    |
