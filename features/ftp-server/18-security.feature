@ftp-server @should @harm:security
Feature: Other clients and other hosts
  Sessions do not affect each other, and a server does not let itself be turned against a third party.
  The other host in these scenarios is a second address of the machine that runs them.

  Background:
    Given I am logged in

  @rfc2577:3
  Rule: Data connections go only to the client

    @id:ftp.bounce.host @interop
    Scenario Outline: <verb> to another host is refused
      A server that connects to any host that a client names can be used to scan or attack that host, which is the bounce attack.

      Given the server supports <verb>
      And the server has a file "a" holding "for the client only"
      When I send <verb> with the address of another host
      Then it is refused, or else
      And the other host gets no data connection for "RETR a"

      Examples:
        | verb |
        | PORT |
        | EPRT |

    @id:ftp.bounce.low-port
    Scenario Outline: <verb> to a well-known port is refused
      A server should refuse to open data connections to ports below 1024, so that it cannot be turned against the services there.

      Given the server supports <verb>
      When I send "<verb> <argument>"
      Then it is refused

      Examples:
        | verb | argument                |
        | PORT | {address},0,9           |
        | EPRT | \|{protocol}\|{ip}\|9\| |

    @id:ftp.bounce.allowed @in-process @must @rfc959:5.2 @harm:breaks-clients
    Scenario: Our ftpd sends to another host when server-to-server transfer is switched on
      A transfer between two servers needs one of them to connect to the other, so with that option our ftpd must follow such a PORT.

      Given our ftpd allows server-to-server transfers
      And the server has a file "a" holding "from server to server"
      When I send PORT with the address of another host
      And I download "a"
      Then I receive "from server to server"

    @id:ftp.steal.passive @interop @rfc2577:8
    Scenario: Another host that connects to the passive port gets nothing
      A server that takes a passive connection from any host hands the file to whoever guesses the port first.

      Given the server supports PASV
      And the server has a file "a" holding "for the client only"
      When another host takes the data connection of "RETR a"
      Then I receive no data

  @must @rfc959:2.3 @harm:data-loss @after:ftp.stor.new @after:ftp.retr.file
  Rule: Sessions are independent

    @id:ftp.sessions.login @after:ftp.early.dele @harm:security
    Scenario: One client's login does not let another in
      A login belongs to one control connection, so a server must not give its rights to another that has not logged in.

      Given the server checks passwords
      And the server has a file "a" holding "kept"
      And I send "TYPE I"
      And I switch to client 2
      And I am connected
      When I send "DELE {dir}/a"
      Then it is refused or the connection is closed

    @id:ftp.sessions.directory @after:ftp.cwd.enters
    Scenario: Each session has its own working directory
      The working directory belongs to one control connection, so another client's session must not change it.

      Given the server has a directory "sub"
      And I send "CWD sub"
      When I switch to client 2
      And I send "{noop}"
      And I switch to client 1
      Then the working directory is "sub"

    @id:ftp.sessions.type @after:ftp.binary.line-ends
    Scenario: Each session has its own type
      The type belongs to one control connection, so another client's TYPE must not change it.

      Given the server has a file "a" holding "one\ntwo\r\n"
      And I send "TYPE I"
      When I switch to client 2
      And I send "TYPE A"
      And I switch to client 1
      And I download "a"
      Then I receive "one\ntwo\r\n"

    @id:ftp.sessions.restart @after:ftp.rest.download @after:ftp.rest.once
    Scenario: A restart offset does not outlive its session
      An offset belongs to the session that sent REST, so a download in a new session must start at the beginning.

      Given the server supports REST
      And the server has a file "a" holding "0123456789"
      And I send "REST 4"
      When I close the control connection
      And I download "a"
      Then I receive "0123456789"

    @id:ftp.sessions.rename @after:ftp.rename.no-source
    Scenario: A pending rename does not outlive its session
      RNFR belongs to the session that sent it, so a server must refuse an RNTO that opens a new session.

      Given the server supports RNFR
      And the server has a file "a" holding "kept"
      And I send "RNFR a"
      When I close the control connection
      And I send "RNTO b"
      Then it is refused

    @id:ftp.sessions.uploads @after:ftp.stor.waits @after:ftp.binary.every-byte @interop
    Scenario: Two uploads at once do not mix
      Clients such as FileZilla upload over several sessions at once, and get corrupt files from a server whose sessions share a buffer.

      Given I start "STOR a"
      And I write 5000 random bytes to the data connection
      When I switch to client 2
      And I upload 7000 random bytes from offset 20000 as "b"
      Then the server accepts it
      When I switch to client 1
      And I write 5000 random bytes from offset 5000 to the data connection
      And I finish the transfer
      Then the server has a file "a" holding 10000 random bytes
      And the server has a file "b" holding 7000 random bytes from offset 20000

  @rfc1123:4.1.3.2
  Rule: An idle session ends, but not too soon

    @id:ftp.idle.patience @slow @harm:breaks-clients
    Scenario: A session may be idle for nearly five minutes
      By default a server should let a session be idle for at least five minutes before it closes it.

      When I wait 290 seconds
      Then the session still works

    @id:ftp.idle.timeout @in-process @harm:hang
    Scenario: Our ftpd says why before it hangs up
      A server should close a session that has been idle for too long. Our ftpd says 421 first.

      Given our ftpd has an idle timeout of 60 seconds
      When I wait 61 seconds
      Then the server says 421 and closes the connection

    @id:ftp.idle.during-transfer @in-process @must @harm:data-loss
    Scenario: A slow transfer is not idleness
      A session counts as idle only while no command or transfer is running, so our ftpd must let a slow upload finish.

      Given our ftpd has an idle timeout of 60 seconds
      And I move data in pieces of 100 bytes, 20000 ms apart
      When I upload 1000 random bytes as "a"
      Then it succeeds
      And the server has a file "a" holding 1000 random bytes
