@ftp-client @in-process @ftp1:commands @must
Feature: ftp works on the server's files and directories
  Most of these commands stand for one command of the protocol.

  Background:
    Given the local file "/home/.netrc" holds "default login tester password secret"
    And the local file "/home/.netrc" has mode 600
    And the remote file "dir/a" holds "12345"
    And the remote file "dir/a" dates from 2020-01-02
    And the remote file "b" holds ""

  @id:client.remote.changes
  Scenario Outline: <case> changes the server's files
    When I run "ftp 10.0.2.15" with the input "<script>"
    Then the remote directory "<directory>" now has "<names>"

    Examples:
      | case   | script                   | directory | names       |
      | mkdir  | mkdir new                | /         | b dir/ new/ |
      | xmkdir | xmkdir new               | /         | b dir/ new/ |
      | delete | delete b                 | /         | dir/        |
      | rmdir  | delete dir/a\nrmdir dir  | /         | b           |
      | xrmdir | delete dir/a\nxrmdir dir | /         | b           |
      | rename | rename b dir/c           | dir       | a c         |
      | cd     | cd dir\nmkdir new        | dir       | a new/      |
      | cdup   | cd dir\ncdup\ndelete b   | /         | dir/        |

  @id:client.remote.answers
  Scenario Outline: <case> shows the server's answer
    When I run "ftp 10.0.2.15" with the input "<script>"
    Then it says "<text>"

    Examples:
      | case         | script             | text                                  |
      | pwd          | cd dir\npwd        | 257 \\"/dir\\"                        |
      | xpwd         | xpwd               | 257 \\"/\\"                           |
      | size         | size dir/a         | dir/a\\t5                             |
      | modtime      | modtime dir/a      | dir/a\\tThu, 02 Jan 2020 00:00:00 GMT |
      | system       | system             | 215 UNIX Type: L8                     |
      | idle         | idle 60\nidle      | Current idle time limit is 60 seconds |
      | umask        | umask 027\numask   | The umask is 027.                     |
      | site         | site IDLE 31       | 200 Idle time set to 31 seconds.      |
      | quote        | quote NOOP         | 200 Nothing done.                     |
      | remotehelp   | remotehelp RETR    | 214 Syntax: RETR path                 |
      | rstatus      | rstatus            | 211-Session status:                   |
      | remotestatus | remotestatus dir/a | 213-Status follows.                   |
      | ls           | ls dir             | 5 Jan  2  2020 a\n                    |
      | dir          | dir                | drwxr-xr-x 1 ftp                      |
      | nlist        | nlist              | b\ndir\n                              |
      | mls          | mls dir b -        | dir/a\nb\n                            |
      | mdir         | mdir b dir -       | 12:00 b\n-rw                          |

  @id:client.remote.chmod
  Scenario: chmod sets the permissions
    When I run "ftp 10.0.2.15" with the input "chmod 600 b"
    Then the remote file "b" now has mode 600

  @id:client.remote.listing-file
  Scenario Outline: A listing goes into a local file only if that is confirmed (<answer>)
    Given the local file "out" holds "mine"
    When I run "ftp 10.0.2.15" with the input "nlist dir out\n<answer>"
    Then the local file "out" now holds "<text>"
    And it says "output to local-file: out? "

    Examples:
      | answer | text    |
      | y      | dir/a\n |
      | n      | mine    |

  @id:client.remote.many-listings-file
  Scenario Outline: <command> asks whether its last argument is meant for the output
    Given the local file "out" holds "mine"
    When I run "ftp 10.0.2.15" with the input "<command> dir b out\nn"
    Then it says "output to local-file: out? "
    And the local file "out" now holds "mine"

    Examples:
      | command |
      | mls     |
      | mdir    |

  @id:client.remote.old-verbs @rfc1123:4.1.3.1
  Scenario: A server that lacks MKD is asked XMKD
    Given an FTP server on port 2121 plays:
      """
      conform-transcript 1
      < 220
      > MKD a
      < 500 What?
      > XMKD a
      < 257
      """
    When I run "ftp -n 10.0.2.15 2121" with the input "mkdir a"
    Then the client kept to the transcript

  @id:client.remote.reset
  Scenario: reset reads a reply too many
    Given an FTP server on port 2121 plays:
      """
      conform-transcript 1
      < 220
      > NOOP
      < 200 One
      < 200 Two
      > PWD
      < 257 "/here"
      """
    When I run "ftp -n 10.0.2.15 2121" with the input "quote NOOP\nreset\npwd"
    Then it prints "200 One\n257 \"/here\"\n"
