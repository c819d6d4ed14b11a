@ftp-client @in-process @ftp1:commands @must
Feature: ftp moves single files
  A file moves in the current type, which is binary once the server has said that it is Unix.

  Background:
    Given the local file "/home/.netrc" holds "default login tester password secret"
    And the local file "/home/.netrc" has mode 600
    And the remote file "far" holds "one\r\ntwo\n"
    And the remote file "far" dates from 2020-01-02
    And the local file "near" holds "1\n2\n"

  @id:client.transfer.down
  Scenario Outline: A file comes down (<case>)
    When I run "ftp 10.0.2.15" with the input "<script>"
    Then the local file "<name>" now holds "<text>"

    Examples:
      | case         | script                                | name      | text             |
      | get          | get far                               | far       | one\\r\ntwo\n    |
      | recv         | recv far near                         | near      | one\\r\ntwo\n    |
      | ascii        | ascii\nget far                        | far       | one\ntwo\n       |
      | binary       | ascii\nbinary\nget far                | far       | one\\r\ntwo\n    |
      | cr           | ascii\ncr\nget far                    | far       | one\\r\ntwo\\r\n |
      | lcd          | lcd home\nget far                     | home/far  | one\\r\ntwo\n    |
      | lcd-home     | lcd\nget /far                         | home/far  | one\\r\ntwo\n    |
      | tilde        | get far ~/copy                        | home/copy | one\\r\ntwo\n    |
      | runique      | runique\nget far near\nget far near   | near.2    | one\\r\ntwo\n    |
      | restart      | restart 2\nget far near               | near      | 1\ne\\r\ntwo\n   |
      | restart-once | restart 2\nget far near\nget far near | near      | one\\r\ntwo\n    |
      | reget        | reget far near                        | near      | 1\n2\n\ntwo\n    |
      | reget-absent | reget far                             | far       | one\\r\ntwo\n    |
      | reget-ascii  | ascii\nreget far near                 | near      | one\ntwo\n       |
      | newer-absent | newer far                             | far       | one\\r\ntwo\n    |

  @id:client.transfer.up
  Scenario Outline: A file goes up (<case>)
    When I run "ftp 10.0.2.15" with the input "<script>"
    Then the remote file "<name>" now holds "<text>"

    Examples:
      | case    | script                  | name  | text                |
      | put     | put near                | near  | 1\n2\n              |
      | send    | send near far           | far   | 1\n2\n              |
      | append  | append near far         | far   | one\\r\ntwo\n1\n2\n |
      | restart | restart 2\nput near far | far   | on2\n               |
      | glob    | put n?ar                | near  | 1\n2\n              |
      | input   | put - typed\nthe rest\n | typed | the rest\n          |

  @id:client.transfer.wire
  Scenario Outline: <case> decides what is sent
    When I run "ftp 10.0.2.15" with the input "<script>"
    Then its exit status is 0
    And the commands match /<pattern>/

    Examples:
      | case     | script                              | pattern                         |
      | type     | type ascii\nput near                | ^TYPE A\\nEPRT .*\\nSTOR near$  |
      | listing  | ls\nget far                         | ^LIST\\nTYPE I$                 |
      | passive  | passive\nget far                    | ^EPSV\\nRETR far$               |
      | epsv4    | epsv4\nget far\npassive on\nget far | ^PORT (?s:.*)^PASV$             |
      | restrict | restrict off\nget far               | ^EPRT .*\\\|[1-4]\\d{3}\\\|$    |
      | sunique  | sunique\nput near far               | ^STOU far$                      |

    @ftp1:parameters
    Examples:
      | case     | script                              | pattern                         |
      | tenex    | tenex\nget far                      | ^TYPE L 8\\nEPRT .*\\nRETR far$ |

  @id:client.transfer.shown
  Scenario Outline: <case> decides what is shown
    Given the remote file "big" holds "{2500*x}"
    When I run "ftp 10.0.2.15" with the input "<script>"
    Then it says "<text>"

    Examples:
      | case      | script                | text                                |
      | type      | ascii\ntype           | Using ascii mode to transfer files. |
      | hash      | hash\nget big         | \n###\n                             |
      | hash-size | hash 500\nget big     | \n#####\n                           |
      | progress  | progress\nget big     | 100% \|****                         |
      | bell      | bell\nget big         | Bell mode on.\n\\x07                |
      | verbose   | verbose\nput near     | 4 bytes sent in                     |
      | debug     | debug 2\npwd          | Debugging on (debug=2).\n---> PWD   |
      | trace     | trace\nput near       | trace: 4 bytes sent                 |
      | lpwd      | lcd home\nlpwd        | Local directory: /home              |
      | runique   | runique\nget far near | local: near.1                       |
      | sunique   | sunique\nput near far | 150 FILE: far                       |
      | dash      | get far -             | one\\r\ntwo\n                       |

    @ftp1:parameters
    Examples:
      | case      | script                | text                                |
      | mode      | mode stream           | Using stream mode.                  |
      | form      | form file             | Using file form.                    |
      | struct    | struct                | Using file struct.                  |
      | non-print | form non-print        | Using non-print form.               |
      | stream    | struct stream         | Using stream struct.                |

  @id:client.transfer.refused
  Scenario Outline: What cannot be done fails a script (<case>)
    When I run "ftp --dialect <dialect> 10.0.2.15" with the input "<script>"
    Then the local file "near" now holds "1\n2\n"
    And the remote file "far" now holds "one\r\ntwo\n"
    And it fails with "<text>"

    Examples:
      | case         | dialect | script                   | text                                     |
      | get          | bsd     | get absent near          | 550 No such file                         |
      | put          | bsd     | put absent far           | local: absent: No such file or directory |
      | directory    | bsd     | get far home             | local: home: Is a directory              |
      | no-directory | bsd     | get far absent/far       | local: absent/far: No such file          |
      | lcd          | bsd     | lcd near                 | local: near: Not a directory             |
      | restart      | bsd     | restart 99\nput near far | shorter than the restart point           |
      | marker       | bsd     | restart soon             | soon: not a number                       |
      | toggle       | bsd     | passive perhaps          | perhaps: say on or off.                  |
      | netkit-reget | netkit  | reget far                | local: far: No such file or directory    |

    @ftp1:parameters
    Examples:
      | case         | dialect | script                   | text                                     |
      | mode         | bsd     | mode block               | We only support stream mode, sorry.      |
      | ebcdic       | bsd     | type ebcdic              | ebcdic: unknown mode.                    |

  @id:client.transfer.reget-longer
  Scenario: reget fetches all of a file that is shorter than ours
    Given the local file "far" holds "much longer than that"
    When I run "ftp 10.0.2.15" with the input "reget far"
    Then the local file "far" now holds "one\r\ntwo\n"

  @id:client.transfer.newer
  Scenario Outline: newer compares the times (ours is from <day>)
    Given the local file "far" holds "ours"
    And the local file "far" dates from <day>
    When I run "ftp 10.0.2.15" with the input "newer far\n!cat far"
    Then it says "<text>"

    Examples:
      | day        | text                                       |
      | 2020-01-01 | one                                        |
      | 2020-01-02 | is newer than remote file \\"far\\".\nours |

  @id:client.transfer.preserve
  Scenario Outline: A fetched file keeps its time while preserve is <state>
    When I run "ftp 10.0.2.15" with the input "preserve <state>\nget far"
    Then the local file "far" now dates from <day>

    Examples:
      | state | day        |
      | on    | 2020-01-02 |
      | off   | 2024-02-01 |

  @id:client.transfer.mode-kept
  Scenario: A file that is replaced keeps its permissions, and nothing is left beside it
    Given the local file "near" has mode 600
    When I run "ftp 10.0.2.15" with the input "get far near"
    Then the local file "near" now has mode 600
    And the local directory "/" now has "home/ near"
    And the local file "near" is the same as the remote file "far"

  @id:client.transfer.runique-limit
  Scenario: runique gives up after .99
    Given the local disk has 99 files named "near." and a number
    When I run "ftp 10.0.2.15" with the input "runique\nget far near"
    Then it fails with "runique: can't find unique file name."

  @id:client.transfer.runique-command
  Scenario: runique leaves a shell command alone
    Given the local file "cat" holds "in the way"
    When I run "ftp 10.0.2.15" with the input "runique\nget far |cat"
    Then it says "one\r\ntwo\n"

  @id:client.transfer.append-name
  Scenario: Without a remote name, append translates the local one
    When I run "ftp 10.0.2.15" with the input "ntrans ne f\nappend near"
    Then the remote file "far" now holds "one\r\ntwo\n1\n2\n"

  @id:client.transfer.qc @netkit:commands
  Scenario: qc hides the control characters of text on standard output
    Given the remote file "escape" holds "a\x1B[2Jb\n"
    When I run "ftp 10.0.2.15" with the input "qc\nascii\nget escape -"
    Then it says "a?[2Jb\n"

  @id:client.transfer.default-port @rfc959:3.2
  Scenario Outline: The default data port is used (<case>)
    Given an FTP server on port 2121 plays:
      """
      conform-transcript 1
      < 220
      > TYPE A
      < 200
      <port>
      > RETR a
      < 150
      << Hello
      < 226
      """
    When I run "ftp --dialect netkit -n 10.0.2.15 2121" with the input "<script>"
    Then the local file "a" now holds "Hello"

    Examples:
      | case             | script          | port              |
      | without-sendport | sendport\nget a | # No PORT         |
      | port-refused     | get a           | > PORT {*}\n< 502 |

  Rule: A local name may be a shell command

    @id:client.transfer.shell @ftp1:file-naming
    Scenario Outline: The shell takes part (<case>)
      When I run "ftp 10.0.2.15" with the input "<script>"
      Then it says "<text>"

      Examples:
        | case    | script                               | text                        |
        | into    | get far \\"\|cat - near\\"           | two\n1\n2\n                 |
        | from    | put \\"\|echo made\\" new\nget new - | made\n                      |
        | listing | nlist . \\"\|cat - near\\"           | far\n1\n                    |
        | escape  | lcd home\n!pwd; echo done            | /home\ndone\n               |
        | page    | page far                             | one\\r\ntwo\n               |
        | more    | more far                             | one\\r\ntwo\n               |
        | less    | less far                             | one\\r\ntwo\n               |
        | failing | put \\"\|cat absent\\" new           | \|cat absent: exit status 1 |

    @id:client.transfer.pager @ftp1:environment
    Scenario: PAGER names the pager
      Given the variable PAGER is "cat > paged"
      When I run "ftp 10.0.2.15" with the input "page far"
      Then the local file "paged" is the same as the remote file "far"

    @id:client.transfer.pager-left
    Scenario: A pager that is left early ends the transfer and not the session
      Given the remote file "big" holds "{900000*x}"
      When I run "ftp 10.0.2.15" with the input "get big \"|echo enough\"\npwd"
      Then it prints "enough\n257 \"/\" is the current directory.\n"
