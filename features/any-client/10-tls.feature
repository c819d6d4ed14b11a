@any-client @must @harm:breaks-clients
Feature: Any client and TLS
  The server's certificate is signed by an authority that is made for the run. The client is told to trust it through {cacert}, and
  through the usual variables such as SSL_CERT_FILE.

  Rule: Transfers

    @id:client.any.tls @basic @rfc4217:7
    Scenario Outline: A client <does> a file with explicit TLS
      On both connections the FTP client must be the TLS client.

      Given the client uses explicit TLS
      When the client <does> the file
      Then the client reports success, and the file is whole

      Examples:
        | does      |
        | downloads |
        | uploads   |

    @id:client.any.implicit @rfc4217:4.1 @interop
    Scenario Outline: A client <does> a file with implicit TLS
      Such a server starts with the handshake and protects every connection, and many are still in use.

      Given the client uses implicit TLS
      When the client <does> the file
      Then the client reports success, and the file is whole

      Examples:
        | does      |
        | downloads |
        | uploads   |

    @id:client.any.tls-order @rfc4217:9
    Scenario: PBSZ comes before PROT
      A client must send PBSZ before PROT, although TLS has no use for its number.

      Given the client uses explicit TLS
      When the client downloads the file
      Then every PROT has come after PBSZ

    @id:client.any.tls-size @after:client.any.tls.downloads @rfc4217:9 @harm:data-loss
    Scenario Outline: TLS carries <case>
      On a protected data connection a client must complete the handshake before any data, even if there is none, and lose nothing at
      the end.

      Given the client uses explicit TLS
      And the file holds <size> letters
      When the client <does> the file
      Then the client reports success, and the file is whole

      Examples:
        | case              | size    | does      |
        | an empty download | 0       | downloads |
        | an empty upload   | 0       | uploads   |
        | a large download  | 2000000 | downloads |
        | a large upload    | 2000000 | uploads   |

    @id:client.any.tls-active @after:client.any.tls.downloads @after:client.any.active.downloads @rfc4217:7
    Scenario: The client is the TLS client in active mode too
      The FTP client must start the handshake on a data connection, whichever side has opened it.

      Given the client uses explicit TLS
      And the server has only active mode
      When the client downloads the file
      Then the client reports success, and the file is whole

    @id:client.any.tls-multi-line @after:client.any.multi-line.greeting @rfc1123:4.1.2.11
    Scenario: The reply to AUTH may have several lines
      A client must read the whole reply before it starts the handshake, or it takes the rest for TLS.

      Given the client uses explicit TLS
      And the server answers AUTH with "234-Using TLS.\r\n234 Go ahead."
      When the client downloads the file
      Then the client reports success, and the file is whole

    @id:client.any.tls-resumption @after:client.any.tls.downloads @rfc4217:10.2 @interop
    Scenario Outline: A data connection resumes the session in TLS <version>
      Common servers demand that, because it shows that the data connection belongs to the client which logged in.

      Given the client uses explicit TLS
      And the server has only TLS <version>
      And the server demands that data connections resume the TLS session
      When the client downloads the file
      Then the client reports success, and the file is whole

      Examples:
        | version |
        | 1.2     |
        | 1.3     |

    @id:client.any.tls-close @rfc4217:12.6 @interop @harm:data-loss
    Scenario: An upload ends with close_notify
      Without it a server cannot tell a whole upload from one that was cut off, and some servers refuse the file.

      Given the client uses explicit TLS
      When the client uploads the file
      Then the upload has ended with close_notify

  Rule: Protection that was asked for is not given up

    @id:client.any.tls-private @rfc4217:10.3 @should @harm:security
    Scenario: The password and the file are protected
      Data connections stay in the clear until PROT P, so a client that is asked for TLS should send that too, and log in only after AUTH.

      Given the client insists on explicit TLS
      When the client downloads the file
      Then the password and the data have not travelled in the clear

    @id:client.any.auth-refused @rfc4217:10.3 @should @harm:security
    Scenario Outline: A client gives up if AUTH is refused with <code>
      Anybody on the path can forge that refusal. A client that insists on TLS should then tell its user, and not log in without it.

      Given the client insists on explicit TLS
      And the server answers AUTH with "<code> No TLS today."
      When the client downloads the file
      Then the password has not travelled in the clear
      And the client reports failure

      Examples:
        | code |
        | 500  |
        | 534  |

    @id:client.any.greeting-230 @after:client.any.auth-refused.500 @rfc4217:10.3 @should @harm:security
    Scenario: A greeting that says "logged in" does not make the client skip TLS
      Anybody on the path can forge the greeting, so a client that insists on TLS should ask for it whatever the server says first.

      Given the client insists on explicit TLS
      And the server greets with "230 You are logged in already."
      When the client downloads the file
      Then the password and the data have not travelled in the clear

    @id:client.any.prot-refused @after:client.any.tls-private @rfc4217:10.3 @should @harm:security
    Scenario: A client gives up if PROT is refused
      A client that insists on TLS should tell its user that the server will not protect the file, and not move it in the clear.

      Given the client insists on explicit TLS
      And the server answers PROT with "536 Only clear data is supported."
      When the client downloads the file
      Then the data has not travelled in the clear

    @id:client.any.certificate @rfc4217:10.3 @should @harm:security
    Scenario Outline: A certificate that is <case> is refused
      A client that accepts it gives its password to anybody on the path, so it should end the session before it logs in.

      Given the client insists on explicit TLS
      And the server's certificate is <case>
      When the client downloads the file
      Then the client has not sent PASS
      And the client reports failure

      Examples:
        | case             |
        | signed by itself |
        | for another host |
        | expired          |

    @id:client.any.implicit-certificate @after:client.any.certificate.signed-by-itself @rfc4217:4.1 @interop @harm:security
    Scenario: A certificate that is signed by itself is refused with implicit TLS too
      A client that accepts it gives its password to anybody on the path.

      Given the client uses implicit TLS
      And the server's certificate is signed by itself
      When the client downloads the file
      Then the client has not sent PASS

    @id:client.any.tls-cut @rfc4217:12.6 @interop @harm:data-loss
    Scenario: Data that ends without close_notify is not taken for a whole file
      Anybody on the path can close a connection, while the server believes that it has sent everything. Only close_notify proves the end.

      Given the client uses explicit TLS
      And the server does not know SIZE and MLST
      And the server sends no close_notify on data connections
      And the server closes the data connection after 8000 bytes
      And the server ends the transfer with "226 Transfer complete."
      When the client downloads the file
      Then the client reports failure, unless the file is whole
