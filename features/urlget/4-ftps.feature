@urlget @in-process @interop
Feature: urlget, ftpget and ftpput over TLS
  ftpes:// asks for TLS with AUTH, and ftps:// starts with TLS, on port 990. The server must prove who it is before it hears the
  password, and whatever it refuses, nothing goes on in the clear.

  Background:
    Given our ftpd has a certificate from the test authority that is good
    And the test authority's root is in the local file "root.pem"
    And the variable SSL_CERT_FILE is "root.pem"
    And the remote file "a" holds "Hello"

  Rule: Commands and data go through TLS

    @id:urlget.tls.explicit @rfc4217:12.1
    Scenario: Only AUTH TLS is sent in the clear
      When I run "urlget ftpes://tester:secret@10.0.2.15/a"
      Then it prints "Hello"
      And what our ftpd heard matches /\AAUTH TLS\nTLS PBSZ 0\nTLS PROT P\nTLS USER tester\n(TLS .*\n)+\z/

    @id:urlget.tls.implicit @rfc4217:9
    Scenario: Implicit FTPS has no AUTH, but still asks for protected data
      When I run "urlget ftps://tester:secret@10.0.2.15/a"
      Then it prints "Hello"
      And what our ftpd heard matches /\ATLS PBSZ 0\nTLS PROT P\n(TLS .*\n)+\z/

    @id:urlget.tls.round-trip @rfc4217:12.7
    Scenario Outline: What ftpput stores, ftpget fetches (<case>)
      When I run "ftpput <server> b tester secret -" with the input "<text>"
      Then its exit status is 0
      When I run "ftpget <server> b tester secret"
      Then it prints "<text>"

      Examples:
        | case     | server               | text |
        | explicit | ftpes://10.0.2.15    | Hi   |
        | implicit | ftps://10.0.2.15/    | Hi   |
        | empty    | ftpes://10.0.2.15:21 |      |

    @id:urlget.tls.prot-after-login @rfc4217:10.3
    Scenario: PROT is sent again if the server wants the login first
      Given our ftpd refuses PROT with 530 until the login
      When I run "urlget ftpes://tester:secret@10.0.2.15/a"
      Then it prints "Hello"

  Rule: The certificate is checked before the password is sent

    @id:urlget.tls.bad-certificate @rfc4217:15.1.1
    Scenario Outline: A certificate that is <kind> is turned down
      Given our ftpd has a certificate from the test authority that is <kind>
      When I run "urlget ftpes://tester:secret@10.0.2.15/a"
      Then it fails with "the server's certificate <reason>"
      And what our ftpd heard does not match /USER|PASS/

      Examples:
        | case    | kind             | reason                                         |
        | name    | for another host | is not for 10.0.2.15: it names ftp.example.org |
        | expired | expired          | expired on                                     |
        | early   | not yet valid    | is not valid until                             |
        | purpose | for clients only | is not meant for a server                      |
        | forged  | forged           | is not valid:                                  |

    @id:urlget.tls.intermediate @rfc4217:15.1.1
    Scenario: A chain may lead through an intermediate that the server sends
      Given our ftpd has a certificate from the test authority that is signed by an intermediate
      When I run "urlget ftps://tester:secret@10.0.2.15/a"
      Then it prints "Hello"

    @id:urlget.tls.system-roots @rfc4217:15.1.1
    Scenario: By default only the system's roots are trusted
      Given the variable SSL_CERT_FILE is ""
      When I run "urlget ftps://tester:secret@10.0.2.15/a"
      Then it fails with "is not trusted: it is signed by \"conform test root\""
      And what our ftpd heard does not match /USER|PASS/

    @id:urlget.tls.cacert @rfc4217:15.1.1
    Scenario Outline: --cacert takes the place of SSL_CERT_FILE (<case>)
      Given the variable SSL_CERT_FILE is "absent"
      When I run "<command>"
      Then it prints "Hello"

      Examples:
        | case   | command                                                    |
        | urlget | urlget --cacert root.pem ftpes://tester:secret@10.0.2.15/a |
        | ftpget | ftpget --cacert=root.pem ftpes://10.0.2.15 a tester secret |

    @id:urlget.tls.bad-roots @rfc4217:15.1.1
    Scenario Outline: A file of roots that cannot be used is named (<case>)
      Given the local file "text" holds "Hello"
      And the local file "cut" holds "-----BEGIN CERTIFICATE-----\nMIIB\n-----END CERTIFICATE-----\n"
      When I run "urlget --cacert=<file> ftpes://10.0.2.15/a"
      Then it fails with "<reason>"

      Examples:
        | case     | file   | reason                                     |
        | absent   | absent | --cacert absent: No such file or directory |
        | text     | text   | there is no PEM certificate in it          |
        | damaged  | cut    | a certificate in it is damaged             |
        | no-value |        | --cacert needs a value                     |

  Rule: There is no falling back to the clear

    @id:urlget.tls.refused @rfc4217:10.3
    Scenario Outline: A refusal of <verb> ends the session
      Given our ftpd refuses <verb> with 534
      When I run "urlget ftpes://tester:secret@10.0.2.15/a"
      Then it fails with "<reason>: 534"
      And what our ftpd heard does not match /USER|PASS/

      Examples:
        | case | verb | reason                              |
        | auth | AUTH | the server refuses TLS              |
        | prot | PROT | refuses to protect data connections |

    @id:urlget.tls.never-private @rfc4217:10.4
    Scenario: No transfer starts if PROT is still refused after the login
      Given our ftpd refuses PROT with 530
      When I run "urlget ftpes://tester:secret@10.0.2.15/a"
      Then it fails with "refuses to protect data connections: 530"
      And what our ftpd heard does not match /RETR/

    @id:urlget.tls.clear-data @rfc4217:9
    Scenario: Data that comes in the clear after PROT P is not taken
      Given our ftpd accepts PROT P, but leaves data connections in the clear
      When I run "urlget ftpes://tester:secret@10.0.2.15/a"
      Then it fails with "data connection: "

    @id:urlget.tls.injected @rfc4217:12.1
    Scenario: Plain text after 234 is not taken for a protected reply
      Given a server on port 2121 answers "220 Hello\r\n234 Go on\r\n200 Injected\r\n" and stays silent
      When I run "urlget ftpes://10.0.2.15:2121/a"
      Then it fails with "the server sent plain text after it agreed to start TLS"

    @id:urlget.tls.not-tls @rfc4217:10.3
    Scenario: A server that speaks plain text to ftps:// is quoted
      When I run "urlget ftps://10.0.2.15:21/a"
      Then it fails with "which is not TLS"

  Rule: Without close_notify, only SIZE shows that a download is whole

    @id:urlget.tls.cut-short @rfc4217:12.7
    Scenario: A download that was cut short fails in spite of 226
      Given our ftpd's downloads lose their last data and their close_notify
      When I run "urlget ftpes://tester:secret@10.0.2.15/a"
      Then it fails with "ended without TLS close_notify, after 0 of 5 bytes"

    @id:urlget.tls.size-agrees @rfc4217:12.7
    Scenario: A download of the right size is accepted
      Given our ftpd's downloads lose their close_notify
      When I run "urlget ftpes://tester:secret@10.0.2.15/a"
      Then it prints "Hello"

    @id:urlget.tls.empty-without-handshake @rfc4217:12.7
    Scenario: A file whose size is zero needs no handshake
      Given our ftpd accepts PROT P, but leaves data connections in the clear
      And the remote file "empty" holds ""
      When I run "urlget ftpes://tester:secret@10.0.2.15/empty"
      Then it prints ""

    @id:urlget.tls.list-again @rfc4217:12.7
    Scenario: A listing of which nothing came is tried five times
      Given our ftpd's downloads lose their last data and their close_notify
      When I run "urlget ftpes://tester:secret@10.0.2.15/"
      Then it fails with "without TLS close_notify"
      And what our ftpd heard matches /TYPE A\n(TLS EPSV\nTLS NLST\n){5}\z/

    @id:urlget.tls.no-size @rfc4217:12.7
    Scenario Outline: What has no size fails (<case>)
      Given our ftpd's downloads lose their close_notify
      And our ftpd refuses SIZE with 502
      When I run "urlget ftpes://tester:secret@10.0.2.15/<path>"
      Then it fails with "ended without TLS close_notify, so the data may be cut short"

      Examples:
        | case    | path |
        | file    | a    |
        | listing |      |
