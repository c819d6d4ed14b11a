@ftp-client @in-process @interop
Feature: ftp over TLS
  --tls or ftpes:// asks for explicit FTPS, and --implicit-tls or ftps:// for implicit FTPS. The certificate is checked as urlget
  checks it. A session that cannot be protected is closed, so that the rest of a script is not sent in the clear.

  Background:
    Given our ftpd has a certificate from the test authority that is good
    And the test authority's root is in the local file "root.pem"
    And the variable SSL_CERT_FILE is "root.pem"
    And the remote file "pub/a" holds "Hello"

  @id:client.tls.ways @rfc4217:4.1
  Scenario Outline: A flag or a URL asks for TLS (<case>)
    When I run "ftp <arguments>" with the input "<input>"
    Then the local file "a" now holds "Hello"
    And what our ftpd heard matches /\A(AUTH TLS\n)?(TLS .*\n)+\z/

    Examples:
      | case           | arguments                                | input                                                     |
      | flag           | -n --tls 10.0.2.15                       | user tester secret\\nget pub/a a                          |
      | implicit-flag  | -n --implicit-tls 10.0.2.15              | user tester secret\\nget pub/a a                          |
      | open           | -n                                       | open ftpes://10.0.2.15\\nuser tester secret\\nget pub/a a |
      | open-login     | -n                                       | open ftps://tester:secret@10.0.2.15/pub\\nget a           |
      | fetch          | ftpes://tester:secret@10.0.2.15/pub/a    |                                                           |
      | implicit-fetch | ftps://tester:secret@10.0.2.15/pub/a     |                                                           |
      | elks           | --dialect elks --tls -u tester 10.0.2.15 | \\nsecret\\nget pub/a a                                   |

  @id:client.tls.data @rfc4217:7
  Scenario Outline: The client is the TLS client on every data connection (<case>)
    Given the local file "full" holds "{70000*x}"
    And the local file "empty" holds ""
    When I run "ftp <flags> ftpes://tester:secret@10.0.2.15/" with the input "put full\nput empty\nget empty e\nget full f"
    Then its exit status is 0
    And the local file "f" now holds "{70000*x}"
    And the local file "e" now holds ""
    And what our ftpd heard matches /TLS <command>/

    Examples:
      | case    | flags | command |
      | active  | -V    | EPRT    |
      | passive | -p    | EPSV    |

  @id:client.tls.lossy @rfc4217:12.7
  Scenario: An upload is whole over a link that loses frames
    Given the local file "full" holds "{70000*x}"
    And the link loses 10% of the frames
    When I run "ftp -p ftps://tester:secret@10.0.2.15/" with the input "put full"
    Then the remote file "full" now holds "{70000*x}"

  @id:client.tls.status @rfc4217:10.3
  Scenario: status tells that the session is protected
    Given the variable SSL_CERT_FILE is ""
    When I run "ftp -n --cacert root.pem --tls 10.0.2.15" with the input "status"
    Then it says "Protected by TLS 1."

  @id:client.tls.bad-certificate @rfc4217:15.1.1
  Scenario: A script's password is not sent after a failed check
    Given our ftpd has a certificate from the test authority that is for another host
    When I run "ftp -n --tls 10.0.2.15" with the input "user tester secret"
    Then it fails with "the server's certificate is not for 10.0.2.15"
    And it says "Not connected."

  @id:client.tls.refused @rfc4217:10.3
  Scenario Outline: A script's password is not sent after <verb> is refused
    Given our ftpd refuses <verb> with 534
    When I run "ftp -n --tls 10.0.2.15" with the input "user tester secret"
    Then it fails with "the server refuses"
    And what our ftpd heard does not match /USER|PASS/

    Examples:
      | case | verb |
      | auth | AUTH |
      | prot | PROT |

  @id:client.tls.no-http-proxy @rfc4217:15.2.3
  Scenario: With --tls, ftp:// is protected too and does not go to an HTTP proxy
    Given the variable ftp_proxy is "http://10.0.2.15:3128"
    When I run "ftp --tls ftp://tester:secret@10.0.2.15/pub/a"
    Then the local file "a" now holds "Hello"
    And what our ftpd heard matches /TLS PASS/

  @id:client.tls.no-reuse @rfc4217:15.2.4
  Scenario: A clear connection is not used again for a protected URL
    When I run "ftp ftp://tester:secret@10.0.2.15/pub/a ftpes://tester:secret@10.0.2.15/pub/a"
    Then what our ftpd heard matches /TLS RETR a/

  @id:client.tls.cut-short @rfc4217:12.7
  Scenario: A download that was cut short leaves the local file alone, and the session goes on
    Given our ftpd's downloads lose their last data and their close_notify
    And the local file "a" holds "old"
    When I run "ftp -p ftpes://tester:secret@10.0.2.15/pub/" with the input "get a\npwd"
    Then it fails with "without TLS close_notify"
    And it says "257 \"/pub\""
    And the local file "a" now holds "old"

  @id:client.tls.restart @rfc4217:12.7
  Scenario: The restart point counts towards the size that stands in for close_notify
    Given our ftpd's downloads lose their close_notify
    And the local file "a" holds "He"
    When I run "ftp -p ftpes://tester:secret@10.0.2.15/pub/" with the input "reget a"
    Then its exit status is 0
    And the local file "a" now holds "Hello"

  @id:client.tls.third-party @rfc4217:7
  Scenario: A transfer between two servers is refused
    Given a second ftpd runs at 10.0.2.16
    When I run "ftp ftpes://tester:secret@10.0.2.15/pub/" with the input "proxy open ftp://tester:secret@10.0.2.16\nproxy get a"
    Then it fails with "A transfer between two servers cannot be protected by TLS."
