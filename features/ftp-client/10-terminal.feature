@ftp-client @in-process @ftp1:editing @must
Feature: ftp at a terminal
  There it prompts, is verbose, edits lines with Emacs's keys, completes with TAB, and takes Ctrl-C for the end of a transfer.

  Background:
    Given the local file "/home/.netrc" holds "default login tester password secret"
    And the local file "/home/.netrc" has mode 600
    And the remote files "alpha", "alps" and "two words" hold their names
    And the local files "local.txt" and "lib/x" hold their names
    And I am at a terminal

  @id:client.terminal.prompt
  Scenario: It prompts, shows the replies, and asks for a missing argument
    When I type "ftp 10.0.2.15\nrename\nalpha\nbeta\n"
    Then it says "Using binary mode to transfer files.\nftp> rename\n(remote-file) alpha\n(remote-name) beta\n350"

  @id:client.terminal.password
  Scenario: A password is not echoed
    When I type "ftp -n 10.0.2.15\nuser tester\nsecret\n"
    Then it says "Password:\n230 Logged in."

  @id:client.terminal.account @ftp1:commands
  Scenario: An account is not echoed
    When I type "ftp 10.0.2.15\naccount\nbooks\n"
    Then it says "Account:\n202"
    And the client sent "ACCT books"

  @id:client.terminal.no-bar @ftp1:commands
  Scenario Outline: There is no progress bar where the local name is no file (<case>)
    When I type "ftp -V 10.0.2.15\nget alpha <name>\n"
    Then it prints "# ftp -V 10.0.2.15\nftp> get alpha <name>\nalphaftp> "

    Examples:
      | case    | name  |
      | output  | -     |
      | command | \|cat |

  @id:client.terminal.big-v @ftp1:options
  Scenario: -V turns the replies off
    When I type "ftp -V 10.0.2.15\ncd /\n"
    Then it prints "# ftp -V 10.0.2.15\nftp> cd /\nftp> "

  @id:client.terminal.keys
  Scenario Outline: A line is edited (<case>)
    When I type "ftp -V 10.0.2.15\n<keys>\n"
    Then the client sent "<commands>"

    Examples:
      | case          | keys                          | commands       |
      | erase         | mkdir aéx\\x7F\\x08b          | MKD ab         |
      | arrows        | mkdir ac\\x1B[Db\\x1BOCd      | MKD abcd       |
      | ends          | dir a\\x01mk\\x05b            | MKD ab         |
      | delete        | mkdir abc\\x02\\x02\\x04      | MKD ac         |
      | kill-line     | nonsense\\x15mkdir a          | MKD a          |
      | kill-and-yank | a mkdir\\x17\\x01\\x19 \\x05  | MKD a          |
      | kill-rest     | mkdir a b\\x1Bb\\x0B          | MKD a          |
      | history       | mkdir a\npwd\n\\x1B[A\\x1B[Ab | PWD\nMKD ab    |
      | history-down  | pwd\nmkdir \\x10\\x0Ea        | PWD\nMKD a     |
      | command       | mkd\\ta                       | MKD a          |
      | remote        | delete t\\t                   | DELE two words |
      | local         | put lo\\t                     | STOR local.txt |
      | local-below   | put li\\t\\tcopy              | STOR copy      |
      | interrupt     | delete alpha\\x03pwd          | SYST\nPWD      |

  @id:client.terminal.choices
  Scenario: TAB completes as far as the names agree, and then lists them
    When I type "ftp -V 10.0.2.15\nget a\t\t"
    Then it says "ftp> get alp\nalpha  alps \n"

  @id:client.terminal.no-editing @ftp1:options
  Scenario Outline: Without editing TAB is only a space (<case>)
    When I type "<start>\nmkdir\tlo\t\n"
    Then the client sent "MKD lo"

    Examples:
      | case | start               |
      | e    | ftp -e 10.0.2.15    |
      | edit | ftp 10.0.2.15\nedit |

  @id:client.terminal.shell @ftp1:commands
  Scenario: A bare ! gives a shell, and Ctrl-D ends each in turn
    When I type "ftp -V 10.0.2.15\n!\necho inside\n\x04\x04echo $?\n"
    Then it says "ftp> !\n# echo inside\ninside\n# ftp> # echo $?\n0\n"

  Rule: Ctrl-C ends a transfer, and the session goes on

    Background:
      Given the link delays every frame by 50 ms
      And the remote file "big" holds "{900000*x}"
      And the local file "big" holds "{900000*y}"

    @id:client.abort.get @ftp1:aborting
    Scenario: A download is ended with ABOR, and the old file stays
      When I type "ftp 10.0.2.15\nget big local.txt\n" and, 900 ms later, "\x03"
      And I type "pwd\n"
      Then the local file "local.txt" now holds "local.txt"
      And the local directory "/" now has "big home/ lib/ local.txt"
      And the client sent "RETR big\nABOR\nPWD"
      And it says "pwd\n257"

    @id:client.abort.reget @ftp1:aborting
    Scenario: What has come of a new file is kept for reget
      When I type "ftp 10.0.2.15\nget big new\n" and, 900 ms later, "\x03"
      And I type "reget big new\n"
      Then the local file "new" is the same as the remote file "big"
      And the commands match /^REST [1-9]\d+$/

    @id:client.abort.put @ftp1:aborting
    Scenario: An upload stops, and the server does not take it for whole
      When I type "ftp 10.0.2.15\nput big alpha\n" and, 700 ms later, "\x03"
      And I type "pwd\n"
      Then the remote file "alpha" now holds "alpha"
      And the client sent "STOR alpha\nABOR\nPWD"

    @id:client.abort.status @ftp1:aborting
    Scenario: The status key shows how far it has got
      When I type "ftp -V 10.0.2.15\nget big\n" and, 900 ms later, "\x1C"
      Then the output matches /\^\\[1-9]\d{3,5} bytes received in/

    @id:client.abort.progress @ftp1:commands
    Scenario: The progress bar is on, and moves
      When I type "ftp -V 10.0.2.15\nget big\n"
      Then the output matches /\r +\d\d?% \|\** +\|.* ETA(?s:.*)\r100% \|\*+\| +878 KB/

  Rule: While a reply is awaited, only a second Ctrl-C has an effect

    Background:
      Given an FTP server on port 2121 plays:
        """
        conform-transcript 1
        < 220
        > PWD
        ! delay 5000 ms
        < 257 "/late"
        """

    @id:client.abort.ignored @ftp1:aborting
    Scenario: The first is ignored
      When I type "ftp -n 10.0.2.15 2121\npwd\n" and, 1 second later, "\x03"
      Then it says "^C257 \"/late\""

    @id:client.abort.twice @ftp1:aborting
    Scenario: The second closes the connection
      When I type "ftp -n 10.0.2.15 2121\npwd\n" and, 1 second later, "\x03\x03"
      Then it says "the connection to 10.0.2.15 is closed"
