@ftpio @in-process @ftpio3:description @must
Feature: The ftpio library
  The calls are written with their C names, without the connection and retcode. What a call prints is its result as C would have it.

  Background:
    Given the remote file "dir/a" holds "01\r\n456789"
    And the remote file "dir/a" dates from 2020-01-02

  @id:ftpio.login
  Scenario Outline: Logging in gives a connection or the server's code (<case>)
    When I call <call>
    Then it says "<result>"

    Examples:
      | case      | call                                                  | result              |
      | port-zero | ftpLogin(10.0.2.15, tester, secret, 0, 0)             | connection          |
      | wrong     | ftpLogin(10.0.2.15, tester, wrong, 21, 0)             | NULL, retcode 530   |
      | no-server | ftpLogin(10.0.2.15, tester, secret, 22, 0)            | NULL, retcode -1    |
      | verbose   | ftpLogin(10.0.2.15, tester, secret, 21, 1)            | ---> PASS ****\n230 |
      | inet      | ftpLoginAf(10.0.2.15, AF_INET, tester, secret, 0, 0)  | connection          |
      | inet6     | ftpLoginAf(10.0.2.15, AF_INET6, tester, secret, 0, 0) | NULL, retcode -1    |

  @id:ftpio.get-url
  Scenario Outline: A URL is read, and its connection then closes (<case>)
    When I call <call>
    And I read the stream
    Then it prints "01\r\n456789"
    And the client sent "CWD dir\nEPSV\nRETR a\nQUIT"

    Examples:
      | case  | call                                                             |
      | plain | ftpGetURL(ftp://10.0.2.15/dir/a, tester, secret)                 |
      | af    | ftpGetURLAf(ftp://10.0.2.15:21/dir/a, AF_UNSPEC, tester, secret) |

  @id:ftpio.put-url
  Scenario Outline: A URL is written (<case>)
    When I call <call>
    And I write "new" to the stream and close it
    Then the remote file "dir/b" now holds "new"

    Examples:
      | case  | call                                                        |
      | plain | ftpPutURL(ftp://10.0.2.15/dir/b, tester, secret)            |
      | af    | ftpPutURLAf(ftp://10.0.2.15/dir/b, AF_INET, tester, secret) |

  @id:ftpio.no-restart
  Scenario: If the server cannot restart, the offset is zero
    Given an FTP server on port 2121 plays:
      """
      conform-transcript 1
      < 220
      > USER u
      < 230
      > TYPE I
      < 200
      > EPSV
      < 229 (|||{port}|)
      > REST 4
      < 502
      > RETR a
      < 150
      << 01234
      < 226
      """
    When I call ftpLogin(10.0.2.15, u, p, 2121, 0)
    And I call ftpGet(a, 4)
    Then it prints "stream at 0"

  @id:ftpio.timeout @ftpio3:environment
  Scenario: FTP_TIMEOUT limits the wait for a reply
    Given the variable FTP_TIMEOUT is "7"
    And a server on port 2121 answers "" and stays silent
    When I call ftpLogin(10.0.2.15, u, p, 2121, 0)
    Then it fails with "retcode -1"
    And at least 7 seconds have passed
    And less than 8 seconds have passed

  @id:ftpio.passive-variable @ftpio3:environment
  Scenario Outline: FTP_PASSIVE_MODE=<value> overrides ftpPassive
    Given the variable FTP_PASSIVE_MODE is "<value>"
    When I call ftpLogin(10.0.2.15, tester, secret, 0, 0)
    And I call ftpPassive(<status>)
    And I call ftpGet(dir/a, 0)
    Then the commands match /^<verb>/

    Examples:
      | value | status | verb |
      | no    | 1      | PORT |
      | yes   | 0      | EPSV |

  Rule: On a connection

    Background:
      Given I call ftpLogin(10.0.2.15, tester, secret, 0, 0)

    @id:ftpio.results
    Scenario Outline: A call has the manual's result (<case>)
      When I call <first>
      And I call <second>
      Then it says "<result>"

      Examples:
        | case         | first            | second            | result            |
        | chdir        | ftpChdir(dir)    | ftpGetSize(a)     | 10                |
        | chdir-absent | ftpChdir(dir)    | ftpChdir(dir)     | 550               |
        | size-absent  | ftpChdir(/)      | ftpGetSize(a)     | -1                |
        | modtime      | ftpChdir(dir)    | ftpGetModtime(a)  | 1577923200        |
        | get-absent   | ftpChdir(/)      | ftpGet(a, 0)      | NULL, retcode 550 |
        | errno        | ftpPut(absent/a) | ftpErrno()        | 55                |
        | errstring    | ftpChdir(absent) | ftpErrString(550) | File unavailable  |
        | verbose      | ftpVerbose(1)    | ftpChdir(dir)     | ---> CWD dir\n250 |

    @id:ftpio.modtime-absent
    Scenario: The time of a missing file is zero
      When I call ftpGetModtime(absent)
      Then it prints "0"

    @id:ftpio.get
    Scenario Outline: A file is read (<case>)
      When I call <setting>
      And I call ftpGet(dir/a, <offset>)
      And I read the stream
      Then it prints "<text>"

      Examples:
        | case    | setting       | offset | text          |
        | binary  | ftpBinary()   | 0      | 01\\r\n456789 |
        | ascii   | ftpAscii()    | 0      | 01\n456789    |
        | restart | ftpBinary()   | 4      | 456789        |
        | active  | ftpPassive(0) | 0      | 01\\r\n456789 |

    @id:ftpio.put
    Scenario: A file is written
      When I call ftpPut(b)
      And I write "new" to the stream and close it
      Then the remote file "b" now holds "new"
