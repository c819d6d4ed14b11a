@ftp-server @rfc959:4.1.2 @must @harm:breaks-clients @after:ftp.stor.new @after:ftp.retr.file
Feature: Data connections
  Each transfer has a connection of its own. After PASV the client makes it; after PORT the server does.

  Background:
    Given I am logged in

  Rule: In passive mode the server listens

    Background:
      Given the server supports PASV
      And I use PASV for data connections

    @id:ftp.pasv.reply @basic @elks:ftp-server @rfc1123:4.1.2.6
    Scenario: PASV names a port that accepts a connection
      Every server must have PASV, and answer it with 227 and the address and port on which it listens.

      When I send "PASV"
      Then it succeeds unless policy forbids it
      And the reply is 227

    @id:ftp.pasv.address @after:ftp.pasv.reply @interop @rfc1123:4.1.2.6
    Scenario: The address in the 227 is one that the client can reach
      Many clients connect to the address in the 227 reply. They hang or fail if it is not the one by which they reach the server.

      When I send "PASV"
      Then the offered address is the server's own

    @id:ftp.pasv.again @after:ftp.pasv.reply
    Scenario: A second PASV replaces the first
      The last data port that was agreed is the one in force, so a server must use the port of its latest 227 reply.

      Given the server has a file "a" holding "by the second port"
      When I send "PASV"
      And I send "PASV"
      Then it succeeds
      When I download "a"
      Then I receive "by the second port"

    @id:ftp.pasv.late @after:ftp.pasv.reply @interop @rfc959:5.2
    Scenario: The client may connect after it has sent the transfer command
      Some clients send the transfer command first and then connect to the passive port. They fail on a server that does not wait.

      Given the server has a file "a" holding "worth the wait"
      And I connect for data only after the transfer command
      When I download "a"
      Then I receive "worth the wait"

    @id:ftp.pasv.commands-between @after:ftp.pasv.reply @rfc959:4.1.2
    Scenario: Other commands may come between PASV and the transfer
      Settings may be sent in any order before a transfer, so a passive port must stay usable through commands such as TYPE and NOOP.

      Given the server has a file "a" holding "still open"
      And I send "PASV"
      And I send "TYPE I"
      And I send "{noop}"
      When I download "a"
      Then I receive "still open"

    @id:ftp.pasv.abandoned @after:ftp.pasv.reply @after:ftp.pasv.again @interop @rfc959:3.2 @harm:hang
    Scenario: Ports that were offered and never used are given back
      Clients often ask for a passive port and then do not use it. A server that keeps every such port runs out of them.

      Given the server has a file "a" holding "a port was free"
      And I connect for data only after the transfer command
      When I send "PASV" 12 times
      Then it succeeds
      When I download "a"
      Then I receive "a port was free"

    @id:ftp.pasv.many-transfers @after:ftp.pasv.reply @elks:ftp-server @rfc959:3.3 @harm:hang
    Scenario: One session can make transfer after transfer
      A server must be able to make one transfer after another in a session, each over a new data connection.

      Given the server has a file "a" holding "again and again"
      When I download "a" 12 times
      Then I receive "again and again"

  Rule: In active mode the server connects

    Background:
      Given the server supports PORT
      And I use PORT for data connections

    @id:ftp.port.reply @basic @elks:ftp-server @rfc959:4.1.2
    Scenario: PORT is accepted
      A server that offers active mode must accept a well-formed PORT that names the client's own address.

      When I send "PORT"
      Then it succeeds unless policy forbids it
      And the reply is 200

    @id:ftp.port.download @after:ftp.port.reply @elks:ftp-server @rfc959:3.2
    Scenario: A download works in active mode
      After PORT a server must connect to the port that was named and send the file there.

      Given the server has a file "a" holding 20000 random bytes
      When I download "a"
      Then it succeeds unless policy forbids it
      And I receive 20000 random bytes

    @id:ftp.port.upload @after:ftp.port.reply @after:ftp.port.download @elks:ftp-server @rfc959:3.2 @harm:data-loss
    Scenario: An upload works in active mode
      After PORT a server must connect to the port that was named and store what it reads there.

      When I upload 20000 random bytes as "a"
      Then it succeeds unless policy forbids it
      And the server has a file "a" holding 20000 random bytes

    @id:ftp.port.listing @after:ftp.port.reply @after:ftp.port.download @rfc959:3.2
    Scenario: A listing works in active mode
      After PORT a server must connect to the port that was named and send the listing there.

      Given the server supports LIST
      When I fetch "LIST"
      Then it succeeds unless policy forbids it

    @id:ftp.port.empty @after:ftp.port.reply @after:ftp.port.download @after:ftp.retr.empty @rfc959:3.2 @harm:hang
    Scenario: The server connects even when it has nothing to send
      A server must open and close the data connection even for an empty file, because the close is what marks the end of the file.

      Given the server has a file "empty" holding ""
      When I download "empty"
      Then it succeeds unless policy forbids it
      And I receive ""

    @id:ftp.port.again @after:ftp.port.reply @after:ftp.port.download
    Scenario: A second PORT replaces the first
      The last data port that was agreed is the one in force, so a server must connect to the port of the latest PORT.

      Given the server has a file "a" holding "to the second port"
      When I send "PORT"
      And I send "PORT"
      And I download "a"
      Then it succeeds unless policy forbids it
      And I receive "to the second port"

    @id:ftp.port.after-pasv @after:ftp.port.reply @after:ftp.port.download
    Scenario: PORT replaces PASV
      The last data port that was agreed is the one in force, so PORT after PASV must make the server connect to the client.

      Given the server supports PASV
      And the server has a file "a" holding "active after all"
      When I send "PASV"
      And I send "PORT"
      And I download "a"
      Then it succeeds unless policy forbids it
      And I receive "active after all"

    @id:ftp.pasv.after-port @after:ftp.port.reply @after:ftp.port.download
    Scenario: PASV replaces PORT
      The last data port that was agreed is the one in force, so PASV after PORT must make the server wait for the client.

      Given the server supports PASV
      And the server has a file "a" holding "passive after all"
      When I send "PORT"
      And I send "PASV"
      And I download "a"
      Then I receive "passive after all"

    @id:ftp.port.nobody-there @after:ftp.port.reply @rfc959:5.4 @harm:data-loss
    Scenario: A data connection that cannot be made is reported
      A server that cannot open the data connection must end the transfer with a refusal, normally 425, and take further commands.

      Given the server has a file "a" holding "undeliverable"
      When I send PORT for a port where nothing listens
      Then the server accepts it
      When I send "RETR a"
      Then it is refused
      And the session still works

  @rfc959:5.3.2
  Rule: PORT takes six numbers from 0 to 255

    Background:
      Given the server supports PORT

    @id:ftp.port.malformed @run-last @should @rfc1123:4.1.2.11
    Scenario Outline: PORT with <fault> is refused
      The argument of PORT is six numbers that each fit in a byte. A server should refuse anything else as a syntax error.

      When I send "PORT <argument>"
      Then it is refused

      Examples:
        | fault            | argument             |
        | four numbers     | {address}            |
        | five numbers     | {address},200        |
        | port byte 300    | {address},300,1      |
        | last byte 256    | {address},200,256    |
        | address byte big | {address+256},200,1  |
        | letters          | a,b,c,d,e,f          |

    @id:ftp.port.malformed-code @after:ftp.port.malformed.letters @should @rfc1123:4.1.2.11 @harm:cosmetic
    Scenario: A malformed PORT is called a syntax error
      A server should use 500 or 501 to refuse a PORT whose argument it cannot read.

      When I send "PORT nonsense"
      Then the reply is 500 or 501

  @rfc959:3.3
  Rule: A transfer needs a connection

    @id:ftp.data.unarranged @interop @harm:hang
    Scenario: A transfer without PORT or PASV fails and does not hang
      A client whose PORT or PASV failed may still send RETR. Nothing listens on its default port, so it hangs unless the server gives up.

      Given the server has a file "a" holding "nowhere to go"
      And I start a new session
      When I send "RETR a"
      Then it is refused

    @id:ftp.data.unarranged-upload @after:ftp.data.unarranged @interop @harm:data-loss
    Scenario: An upload that never gets a connection leaves the old file whole
      A server that empties the file before it has a data connection destroys the old content whenever a firewall blocks an upload.

      Given the server has a file "a" holding "the old content"
      And I start a new session
      When I send "STOR a"
      Then it is refused
      And the server has a file "a" holding "the old content"
