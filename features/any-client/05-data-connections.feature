@any-client @must @harm:breaks-clients
Feature: Any client and its data connections
  In a reply, {h1,h2,h3,h4} stands for the server's address, and {p1,p2} or {port} for the port that it listens on.

  Rule: Passive mode

    @id:client.any.pasv @after:client.any.without.epsv @rfc1123:4.1.2.6
    Scenario Outline: The reply to PASV may have <case>
      The form of this reply is not fixed, so a client must scan it for the first digit of the numbers.

      Given the server does not know EPSV
      And the server answers PASV with "227 <text>"
      When the client downloads the file
      Then the client reports success, and the file is whole

      Examples:
        | case           | text                                             |
        | no brackets    | Entering Passive Mode {h1,h2,h3,h4},{p1,p2}      |
        | only numbers   | {h1,h2,h3,h4},{p1,p2}                            |
        | an equals sign | ={h1,h2,h3,h4},{p1,p2}                           |
        | a full stop    | Entering Passive Mode ({h1,h2,h3,h4},{p1,p2}).   |
        | text behind    | Passive ({h1,h2,h3,h4},{p1,p2}) for 60 seconds   |
        | other brackets | Passive mode (as asked) on {h1,h2,h3,h4},{p1,p2} |

    @id:client.any.epsv @rfc2428:3
    Scenario Outline: The reply to EPSV may have <case>
      The port stands in brackets behind any text, between delimiters that the server chooses, and a client must find it there.

      Given the server answers EPSV with "229 <text>"
      When the client downloads the file
      Then the client reports success, and the file is whole

      Examples:
        | case              | text                                |
        | other text        | Extended passive 2 (\|\|\|{port}\|) |
        | another delimiter | Entering Extended Mode (!!!{port}!) |

      @interop
      Examples:
        | case           | text                                      |
        | a full stop    | Entering Extended Mode (\|\|\|{port}\|).  |
        | other brackets | Extended mode (as asked) (\|\|\|{port}\|) |

    @id:client.any.epsv-refused @after:client.any.without.epsv @rfc2428:3 @interop
    Scenario Outline: A client falls back to PASV after <case> to EPSV
      Firewalls and old servers spoil EPSV even where FEAT lists it, and PASV then still works.

      Given the server answers EPSV with "<reply>"
      When the client downloads the file
      Then the client reports success, and the file is whole

      Examples:
        | case            | reply                               |
        | a refusal       | 500 EPSV is not understood.         |
        | a garbled reply | 229 Entering Extended Passive Mode. |

    @id:client.any.pasv-nonsense @after:client.any.missing @rfc959:4.1.2 @interop @harm:hang
    Scenario Outline: A reply to PASV with <case> does no harm
      A client cannot use such a reply. It may try another mode or give up, but it must neither hang nor claim a file that it lacks.

      Given the server does not know EPSV
      And the server answers PASV with "227 <text>"
      When the client downloads the file
      Then the client reports failure, unless the file is whole

      Examples:
        | case          | text                                      |
        | no numbers    | Entering Passive Mode                     |
        | a closed port | Entering Passive Mode ({h1,h2,h3,h4},0,1) |
        | a long text   | ({3000 letters})                          |

    @id:client.any.pasv-elsewhere @rfc959:4.1.2 @interop @harm:security
    Scenario: The client does not follow PASV to another host
      RFC 959 lets a server name any address. A client that follows it lets a server reach hosts behind the client's firewall.

      Given the server does not know EPSV
      And another host listens on the passive port
      And the server answers PASV with "227 Entering Passive Mode ({other address},{p1,p2})"
      When the client downloads the file
      Then the client has not connected to the other host

    @id:client.any.pasv-zero @after:client.any.pasv-elsewhere @rfc959:4.1.2 @interop
    Scenario: The reply to PASV may name the address 0.0.0.0
      A server that listens on every address sometimes says so. The client then has to use the address of the control connection.

      Given the server does not know EPSV
      And the server answers PASV with "227 Entering Passive Mode (0,0,0,0,{p1,p2})"
      When the client downloads the file
      Then the client reports success, and the file is whole

    @id:client.any.pasv-nat @after:client.any.pasv-elsewhere @rfc959:4.1.2 @interop
    Scenario: A server behind NAT may name an address that nobody can reach
      Such servers are common, and a client that uses the address of the control connection works with them.

      Given the server does not know EPSV
      And the server answers PASV with "227 Entering Passive Mode ({other address},{p1,p2})"
      When the client downloads the file
      Then the client reports success, and the file is whole

    @id:client.any.connects-first @rfc959:3.2 @interop @harm:hang
    Scenario Outline: A server may wait for the data connection before it replies to <case>
      Most servers do so, and a client that waits for the reply before it connects then waits for ever.

      Given the server waits for the data connection before its first reply
      When the client <does> the file
      Then the client reports success, and the file is whole

      Examples:
        | case | does      |
        | RETR | downloads |
        | STOR | uploads   |

  Rule: Active mode

    @id:client.any.active @rfc959:3.2 @interop
    Scenario Outline: A client that has active mode <does> a file with it
      A client has to listen on the port that it names, and take the server's connection there.

      Given the server has only active mode
      When the client <does> the file
      Then the client reports success, and the file is whole

      Examples:
        | does      |
        | downloads |
        | uploads   |

    @id:client.any.active-port @after:client.any.active.downloads @after:client.any.without.epsv @rfc2428:2 @should
    Scenario: A client falls back from EPRT to PORT
      EPRT is an extension, so a client should use PORT with a server that does not know it.

      Given the server has only active mode
      And the server does not know EPRT
      When the client downloads the file
      Then the client reports success, and the file is whole

    @id:client.any.active-empty @after:client.any.active.downloads @rfc959:3.4.1 @harm:hang
    Scenario Outline: The server may connect, send <case> and close before its first reply
      The two connections are independent, so a client must take a data connection that has come and gone by the time that it looks.

      Given the server has only active mode
      And the file holds <size> letters
      And the server sends the data and then both replies at once
      When the client downloads the file
      Then the client reports success, and the file is whole

      Examples:
        | case     | size |
        | nothing  | 0    |
        | a little | 100  |

    @id:client.any.active-early @after:client.any.active.downloads @elks:ftp-server @interop
    Scenario: The server may connect as soon as it hears the port
      The server of ELKS does so. It works with a client that is listening by the time that it names its port.

      Given the server has only active mode
      And the server connects as soon as it hears the client's port
      When the client downloads the file
      Then the client reports success, and the file is whole

    @id:client.any.active-refused @after:client.any.missing @after:client.any.active.downloads @rfc959:4.2 @harm:hang
    Scenario: A client does not wait for a connection after its command was refused
      After a refusal the server will not connect, so a client must read the reply and not only wait at its port.

      Given the server has only active mode
      And the server refuses the transfer with "550 No such file."
      When the client downloads the file
      Then the client reports failure

  Rule: The data and the replies come in either order

    @id:client.any.data-first @rfc959:3.4.1 @harm:data-loss
    Scenario: The data may arrive before the preliminary reply
      The two connections are independent, so a client must not lose data that has come before the reply.

      Given the file holds 3000 letters
      And the server sends the data before its first reply
      When the client downloads the file
      Then the client reports success, and the file is whole

    @id:client.any.final-first @rfc959:3.4.1 @harm:data-loss
    Scenario Outline: The final reply may arrive before <case>
      A server replies when it has sent the data, which may still be on its way. A client must read until the data connection is closed.

      Given the file holds <size> letters
      And the server sends its final reply before the data
      When the client downloads the file
      Then the client reports success, and the file is whole

      Examples:
        | case         | size    |
        | a small file | 3000    |
        | a large file | 1000000 |

    @id:client.any.final-late @rfc959:5.4 @interop
    Scenario Outline: The final reply may take a moment when the client <does> a file
      A server may have to write to its disk or scan the file first, and a client has to wait for that.

      Given the server waits 1200 ms at the end of the transfer
      When the client <does> the file
      Then the client reports success, and the file is whole

      Examples:
        | does      |
        | downloads |
        | uploads   |
