@urlget @in-process @elks:urlget @must
Feature: urlget, ftpget and ftpput over FTP
  A path is entered one directory at a time from the login directory. A transfer counts only when the server confirms it.

  @id:urlget.ftp.forms
  Scenario Outline: A file or a listing is fetched (<case>)
    Given the remote file "dir/a b" holds "one\r\n"
    When I run "<command>"
    Then it prints "<output>"

    Examples:
      | case    | command                                               | output    |
      | url     | urlget ftp://tester:secret@10.0.2.15:21/dir/a%20b     | one\\r\\n |
      | ftpget  | ftpget 10.0.2.15 dir/a%20b tester secret              | one\\r\\n |
      | ascii   | urlget ftp://tester:secret@10.0.2.15/dir/a%20b;type=a | one\\n    |
      | listing | urlget ftp://tester:secret@10.0.2.15/dir/             | a b\\n    |
      | home    | urlget ftp://tester:secret@10.0.2.15                  | dir\\n    |

  @id:urlget.ftp.long-listing
  Scenario: -v makes the listing long
    Given the remote file "a" holds "12345"
    When I run "ftpget -v 10.0.2.15 / tester secret"
    Then the output matches /^-rw.* 5 .* a\n$/

  @id:urlget.ftp.put
  Scenario: ftpput makes the directories that are missing
    Given the local file "/tmp/bin/sh" holds "a\r\nshell"
    And the remote file "tmp/other" holds ""
    When I run "ftpput 10.0.2.15 /tmp/bin/sh tester secret"
    Then the remote file "tmp/bin/sh" now holds "a\r\nshell"

  @id:urlget.ftp.put-input
  Scenario: A last dash stores standard input
    When I run "ftpput 10.0.2.15 100%25 tester secret -" with the input "piped"
    Then the remote file "100%25" now holds "piped"

  @id:urlget.ftp.put-missing
  Scenario: A missing local file leaves the remote one alone
    Given the remote file "a" holds "old"
    When I run "ftpput 10.0.2.15 a tester secret"
    Then it fails with "ftpput: a: No such file or directory"
    And the remote file "a" now holds "old"

  @id:urlget.ftp.put-full
  Scenario: A full disk fails the upload
    Given our ftpd has a disk of 100 bytes
    And the local file "a" holds "{500*x}"
    When I run "ftpput 10.0.2.15 a tester secret"
    Then it fails with "Transfer failed"

  @id:urlget.ftp.failures
  Scenario Outline: A failure has its reason (<case>)
    When I run "<command>"
    Then it fails with "<reason>"

    Examples:
      | case      | command                                          | reason                                 |
      | login     | ftpget 10.0.2.15 a tester wrong                  | Authentication failed: 530             |
      | file      | ftpget 10.0.2.15 a tester secret                 | Cannot open remote file: 550           |
      | directory | ftpget 10.0.2.15 dir/a tester secret             | Remote change directory failed: dir    |
      | port      | ftpget 10.0.2.15:22 a                            | 10.0.2.15: Connection refused          |
      | line-end  | urlget ftp://tester:secret@10.0.2.15/a%0d%0aDELE | cannot hold CR, LF or NUL              |
      | password  | urlget ftp://tester:secret%0d%0aNOOP@10.0.2.15/a | cannot hold CR, LF or NUL              |
      | scheme    | urlget gopher://10.0.2.15/                       | Must specify http://, ftp:// or tcp:// |
      | usage     | ftpget -h 10.0.2.15 a                            | Usage: ftpget                          |

  @id:urlget.ftp.odd-server @rfc959:4.2
  Scenario: Odd but legal replies are understood
    Given an FTP server on port 2121 plays:
      """
      conform-transcript 1
      <! 220-Welcome\r\n550 not the end\r\n220-nor this\r\n220 Ready\r\n
      > USER anonymous
      < 230 No password needed
      > TYPE I
      < 200
      > EPSV
      < 229 Entering Extended Passive Mode (|||{port}|).
      > RETR a
      < 125
      << Hello
      < 250-All
      < 250 done
      """
    When I run "ftpget 10.0.2.15:2121 a"
    Then it prints "Hello"
    And the client kept to the transcript

  @id:urlget.ftp.pasv @rfc1123:4.1.2.6
  Scenario Outline: After a garbled EPSV, only the port of PASV's reply is used (<case>)
    Given an FTP server on port 2121 plays:
      """
      conform-transcript 1
      < 220
      > USER anonymous
      < 230
      > TYPE I
      < 200
      > EPSV
      < 229 (||6446|)
      > PASV
      < 227 <text>
      > RETR a
      < 150
      << Hello
      < 226
      """
    When I run "ftpget 10.0.2.15:2121 a"
    Then it prints "Hello"

    Examples:
      | case        | text                    |
      | no-brackets | 10,0,2,15,{p1,p2}       |
      | zeros       | Go (0,0,0,0,{p1,p2})    |
      | other-host  | Go (10,0,2,16,{p1,p2}). |

  @id:urlget.ftp.late-failure @rfc959:5.4
  Scenario Outline: <code> after the data is a failure
    Given an FTP server on port 2121 plays:
      """
      conform-transcript 1
      < 220
      > USER anonymous
      < 230
      > TYPE I
      < 200
      > EPSV
      < 229 (|||{port}|)
      > RETR a
      < 150
      << Hel
      < <code> Sorry
      """
    When I run "ftpget 10.0.2.15:2121 a"
    Then it fails with "Transfer failed: <code> Sorry"

    Examples:
      | code |
      | 426  |
      | 451  |
      | 552  |

  @id:urlget.ftp.endless-reply
  Scenario: An endless reply meets a limit
    Given a server on port 2121 answers "220-Hello{10001*\n}" and stays silent
    When I run "ftpget 10.0.2.15:2121 a"
    Then it fails with "longer than 10000 lines"
