@ftp-client @in-process @ftp1:auto-fetch @must
Feature: ftp fetches what its command line names
  A URL or host:path is fetched into the working directory, and ftp then exits.

  Background:
    Given the local file "/home/.netrc" holds "default login tester password secret"
    And the local file "/home/.netrc" has mode 600
    And the remote files "pub/a.c", "pub/b.c", "pub/c d" and "top" hold their names

  @id:client.fetch.forms
  Scenario Outline: Files are fetched (<case>)
    Given our httpd is running
    When I run "ftp <arguments>"
    Then its exit status is 0
    And the local file "<name>" now holds "<text>"

    Examples:
      | case    | arguments                                  | name | text    |
      | url     | ftp://tester:secret@10.0.2.15:21/pub/c%20d | c d  | pub/c d |
      | classic | 10.0.2.15:/pub/a.c                         | a.c  | pub/a.c |
      | http    | http://10.0.2.15/pub/c%20d?query           | c d  | pub/c d |
      | glob    | 10.0.2.15:pub/*.c                          | b.c  | pub/b.c |

  @id:client.fetch.one-connection
  Scenario: One connection serves successive files of one host
    When I run "ftp 10.0.2.15:pub/a.c 10.0.2.15:top"
    Then the commands do not match /^USER(?s:.*)^USER/
    And the local directory "/" now has "a.c home/ top"

  @id:client.fetch.directory
  Scenario Outline: A trailing slash leaves the user in that directory (<case>)
    When I run "ftp <argument>" with the input "pwd"
    Then it says "257 \"/pub\""

    Examples:
      | case    | argument             |
      | url     | ftp://10.0.2.15/pub/ |
      | classic | 10.0.2.15:pub/       |

  @id:client.fetch.anonymous
  Scenario: Without a user the login is anonymous
    When I run "ftp -n ftp://10.0.2.15/top"
    Then the client sent "USER anonymous"

  @id:client.fetch.spread
  Scenario: With a wildcard in the directory, the remote name is the local one
    Given an FTP server on port 2121 plays:
      """
      conform-transcript 1
      < 220
      > USER u
      < 230
      > SYST
      < 502
      > PWD
      < 502
      > TYPE A
      < 200
      > EPSV
      < 229 (|||{port}|)
      > NLST v*/notes
      < 150
      << v1/notes\r\n
      < 226
      > TYPE I
      < 200
      > EPSV
      < 229 (|||{port}|)
      > RETR v1/notes
      < 150
      << First
      < 226
      > MDTM v1/notes
      < 502
      """
    When I run "ftp -p ftp://u@10.0.2.15:2121/v*/notes"
    Then the local file "v1/notes" now holds "First"

  @id:client.fetch.failures
  Scenario Outline: A failure leaves the old file, and the rest is still fetched (<case>)
    Given the local file "old" holds "kept"
    And a server on port 81 answers "HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\nshort" and hangs up
    And our httpd is running
    When I run "ftp <url> 10.0.2.15:top"
    Then the local file "old" now holds "kept"
    And the local directory "/" now has "home/ old top"
    And it fails with "<text>"

    Examples:
      | case      | url                                 | text                             |
      | ftp       | ftp://tester:secret@10.0.2.15/old   | cannot fetch ftp://10.0.2.15/old |
      | status    | http://10.0.2.15/old                | the server answered 404          |
      | truncated | http://10.0.2.15:81/old             | cut short                        |
      | no-name   | http://10.0.2.15/                   | the URL names no file            |
      | scheme    | https://10.0.2.15/old               | https:// is not supported        |
      | line-end  | ftp://10.0.2.15/old%0D%0ADELE%20top | cannot hold CR, LF or NUL        |

  @id:client.fetch.proxy @ftp1:environment
  Scenario Outline: <scheme>_proxy names an HTTP proxy
    Given the variable <scheme>_proxy is "http://10.0.2.15:3128/"
    And a server on port 3128 answers "HTTP/1.1 200 OK\r\n\r\nrelayed" and hangs up
    When I run "ftp <scheme>://far.example/pub/a"
    Then the last request matched /^GET <scheme>://far.example/pub/a HTTP/1.1\r\nHost: far.example\r/
    And the local file "a" now holds "relayed"

    Examples:
      | scheme |
      | http   |
      | ftp    |

  @id:client.fetch.no-proxy
  Scenario: no_proxy names the hosts that are reached directly
    Given the variable ftp_proxy is "10.0.2.15:3128"
    And the variable no_proxy is "example.org, 10.0.2.15"
    When I run "ftp ftp://10.0.2.15/top"
    Then the local file "top" now holds "top"

  @id:client.fetch.redirect
  Scenario: A redirect does not choose the local name
    Given our httpd is running
    And a server on port 81 answers "HTTP/1.1 302 Found\r\nLocation: http://10.0.2.15/top\r\n\r\n" and hangs up
    When I run "ftp http://10.0.2.15:81/asked"
    Then the local directory "/" now has "asked home/"
